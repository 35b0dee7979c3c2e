; A knight's tour: visit every square of the chessboard exactly once.
;
; The knight follows Warnsdorff's rule: jump to the free square that has the
; fewest onward moves. That is a heuristic, so a rule reports a dead end.
; Shows joins over several hundred facts, modify, and selection by elimination.

(defglobal ?*size* = 8)

(deftemplate square
  (slot id (type INTEGER))              ; from 1, row by row
  (slot exits (type INTEGER))           ; the number of free squares a jump away
  (slot step (type INTEGER)))           ; when it was visited; 0 while it is free

(deftemplate jump
  (slot from (type INTEGER))
  (slot to (type INTEGER)))

(deffunction square-id (?row ?col)
  (+ (* (- ?row 1) ?*size*) ?col))

; Asserts a square and the jumps that leave it.
(deffunction add-square (?row ?col)
  (bind ?id (square-id ?row ?col))
  (bind ?exits 0)
  (foreach ?down (create$ -2 -1 1 2)
    (bind ?across (- 3 (abs ?down)))
    (bind ?r (+ ?row ?down))
    (foreach ?c (create$ (- ?col ?across) (+ ?col ?across))
      (if (and (<= 1 ?r ?*size*) (<= 1 ?c ?*size*)) then
        (assert (jump (from ?id) (to (square-id ?r ?c))))
        (bind ?exits (+ ?exits 1)))))
  (assert (square (id ?id) (exits ?exits))))

(defrule set-up
  =>
  (loop-for-count (?row ?*size*)
    (loop-for-count (?col ?*size*)
      (add-square ?row ?col)))
  (assert (land 1 1)))                  ; on square 1, as step 1

(defrule land
  ?land <- (land ?id ?step)
  ?square <- (square (id ?id))
  =>
  (retract ?land)
  (modify ?square (step ?step))
  (assert (knight ?id ?step)))

; Each free neighbour has just lost an exit, and is a candidate for the next step.
(defrule consider-neighbour
  (declare (salience 10))
  (knight ?here ?)
  ?jump <- (jump (from ?here) (to ?there))
  ?square <- (square (id ?there) (step 0) (exits ?exits))
  =>
  (retract ?jump)
  (modify ?square (exits (- ?exits 1)))
  (assert (candidate ?there (- ?exits 1))))

; Of two candidates keep the one with fewer exits, or else the lower number.
(defrule drop-worse-candidate
  (declare (salience 5))
  ?worse <- (candidate ?id ?exits)
  (exists (or (candidate ? ?fewer&:(< ?fewer ?exits))
              (candidate ?lower&:(< ?lower ?id) ?exits)))
  =>
  (retract ?worse))

(defrule jump
  ?knight <- (knight ? ?step)
  ?best <- (candidate ?id ?)
  =>
  (retract ?knight ?best)
  (assert (land ?id (+ ?step 1))))

(defrule finish
  (declare (salience -10))
  (knight ? ?step)
  =>
  (if (= ?step (* ?*size* ?*size*))
    then (println "A tour of all " ?step " squares:")
    else (println "A dead end after " ?step " squares:"))
  (assert (show 1)))

(defrule show-square
  ?show <- (show ?id)
  (square (id ?id) (step ?step))
  =>
  (retract ?show)
  (format t "%3d" ?step)
  (if (= (mod ?id ?*size*) 0) then (println))
  (assert (show (+ ?id 1))))
