; Exact fractions that work with the built-in arithmetic, by overloading it.

(defclass FRACTION (is-a USER)
  (slot top (type INTEGER))
  (slot bottom (type INTEGER)))

(deffunction gcd (?a ?b)
  (if (= ?b 0) then (abs ?a) else (gcd ?b (mod ?a ?b))))

; The query makes the first method the narrower one.
(defmethod fraction ((?top INTEGER) (?bottom INTEGER (= (mod ?top ?bottom) 0)))
  (div ?top ?bottom))

(defmethod fraction ((?top INTEGER) (?bottom INTEGER))
  (bind ?common (gcd ?top ?bottom))
  (make-instance of FRACTION (top (div ?top ?common)) (bottom (div ?bottom ?common))))

(defmethod top ((?n INTEGER)) ?n)
(defmethod top ((?f FRACTION)) (send ?f get-top))
(defmethod bottom ((?n INTEGER)) 1)
(defmethod bottom ((?f FRACTION)) (send ?f get-bottom))

; Two integers still go to the built-in function, which is a method too.
(defmethod + ((?a FRACTION) (?b FRACTION INTEGER))
  (fraction (+ (* (top ?a) (bottom ?b)) (* (top ?b) (bottom ?a)))
            (* (bottom ?a) (bottom ?b))))

(defmethod + ((?a INTEGER) (?b FRACTION))
  (+ ?b ?a))

(defmethod > ((?a FRACTION) (?b FRACTION))
  (> (* (top ?a) (bottom ?b)) (* (top ?b) (bottom ?a))))

(defmethod text (?value)
  (str-cat ?value))

(defmethod text ((?f FRACTION))
  (str-cat (top ?f) "/" (bottom ?f)))

(defmethod text ((?f FRACTION (> (top ?f) (bottom ?f))))
  (str-cat (call-next-method) " (more than " (div (top ?f) (bottom ?f)) ")"))

(defmethod text (?first ?second $?rest)
  (str-cat (text ?first) ", " (text ?second (expand$ ?rest))))

(defrule show
  =>
  (bind ?sum 0)
  (loop-for-count (?n 6)
    (bind ?sum (+ ?sum (fraction 1 ?n)))
    (println "Harmonic number " ?n ": " (text ?sum)))
  (println "1/2 + 1/3 + 1/6 = " (text (+ (+ (fraction 1 2) (fraction 1 3)) (fraction 1 6))))
  (println "In order: " (text (expand$ (sort > (fraction 3 4) (fraction 2 3) (fraction 5 7))))))
