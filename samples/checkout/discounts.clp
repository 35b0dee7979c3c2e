; The discounts of a small shop. app.py supplies the basket and reads the results.

(deftemplate line
  (slot product (type STRING))
  (slot count (type INTEGER))
  (slot cents (type INTEGER)))

(deftemplate discount
  (slot reason (type STRING))
  (slot cents (type INTEGER)))

(defrule three-for-two
  (line (product ?product) (count ?count&:(>= ?count 3)) (cents ?cents))
  =>
  (assert (discount (reason (str-cat "three for two on " ?product))
                    (cents (* (div ?count 3) ?cents)))))

(defrule tea-with-cake
  (line (product "tea"))
  (line (product "cake") (cents ?cents))
  =>
  (assert (discount (reason "half a cake free with tea") (cents (div ?cents 2)))))
