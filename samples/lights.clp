; The lights puzzle. Every lamp of a square board is off. Pressing a lamp toggles
; it and its four neighbours. Light them all with the fewest presses.
;
; No lamp is worth pressing twice, and the top row of presses decides the rest:
; a lamp left dark can only be lit from below. So the rules try every top row.
; Shows generate and test, multifield functions, and not to find a minimum.

(defglobal ?*size* = 5)

(deftemplate plan
  (multislot presses (type INTEGER)))   ; row by row; 1 is a press

(deftemplate solution
  (slot cost (type INTEGER))
  (multislot presses (type INTEGER)))

(deffacts start
  (plan))

; 1 if the plan presses a lamp; 0 if not, or not yet, or off the board.
(deffunction pressed (?presses ?row ?col)
  (bind ?index (+ (* (- ?row 1) ?*size*) ?col))
  (if (and (<= 1 ?col ?*size*) (<= 1 ?index (length$ ?presses)))
    then (nth$ ?index ?presses)
    else 0))

; The presses that the row below must make: 1 under each dark lamp.
(deffunction dark-lamps (?presses ?row)
  (bind ?dark (create$))
  (loop-for-count (?col ?*size*)
    (bind ?toggles (+ (pressed ?presses (- ?row 1) ?col)
                      (pressed ?presses ?row (- ?col 1))
                      (pressed ?presses ?row ?col)
                      (pressed ?presses ?row (+ ?col 1))))
    (bind ?dark (create$ ?dark (if (evenp ?toggles) then 1 else 0))))
  ?dark)

(defrule branch-on-top-row
  ?plan <- (plan (presses $?p&:(< (length$ ?p) ?*size*)))
  =>
  (retract ?plan)
  (assert (plan (presses ?p 0))
          (plan (presses ?p 1))))

(defrule add-forced-row
  ?plan <- (plan (presses $?p&:(<= ?*size* (length$ ?p) (- (* ?*size* ?*size*) 1))))
  =>
  (modify ?plan (presses ?p (dark-lamps ?p (div (length$ ?p) ?*size*)))))

; Every row but the last is lit by construction.
(defrule check-bottom-row
  ?plan <- (plan (presses $?p&:(= (length$ ?p) (* ?*size* ?*size*))))
  =>
  (retract ?plan)
  (if (not (member$ 1 (dark-lamps ?p ?*size*))) then
    (assert (solution (cost (+ 0 (expand$ ?p))) (presses ?p)))))

(defrule show-cheapest
  (not (plan))
  (solution (cost ?cost) (presses $?p))
  (not (solution (cost ?other&:(< ?other ?cost))))
  =>
  (println "A shortest solution, " ?cost " presses:")
  (loop-for-count (?row ?*size*)
    (loop-for-count (?col ?*size*)
      (print " " (if (= (pressed ?p ?row ?col) 1) then "#" else ".")))
    (println)))
