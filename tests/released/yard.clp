; Everything that the network can hold, for a run that is stopped in the middle.
(deftemplate crate (slot id (type INTEGER)) (slot label (type STRING)) (multislot marks))
(deftemplate bay (slot id) (slot for))
(defclass CRANE (is-a USER) (slot at) (slot lifts (default 0)))
(definstances cranes (north of CRANE (at 1)) (south of CRANE (at 4)))
(deffacts start (route a b c) (open))

(defrule fill
  (declare (salience 10))
  =>
  (set-strategy lex)
  (seed 11)
  (loop-for-count (?i 12)
    (assert (crate (id ?i) (label (str-cat "no. " ?i ", \"dry\"")) (marks (mod ?i 3) x)))
    (assert (bay (id ?i) (for (+ 1 (mod (* ?i 5) 12)))))))

(defrule place
  (logical (open) (crate (id ?id)))
  (bay (id ?bay) (for =(+ ?id 1)))
  =>
  (assert (placed ?id ?bay))
  (println "place " ?id " " ?bay " " (random 1 1000)))

(defrule lift
  (placed ?id ?)
  ?crane <- (object (is-a CRANE) (name ?name) (at ?id))
  =>
  (modify-instance ?crane (at (+ ?id 2)) (lifts (+ 1 (send ?crane get-lifts))))
  (println "lift " ?name " " ?id))

(defrule split
  (route $?before ?stop $?after)
  =>
  (println "split " ?before " " ?stop " " ?after))

(defrule any
  (exists (placed ? ?))
  =>
  (println "any"))

(defrule done
  (crate (id ?mark&:(< ?mark 3)))
  (not (and (crate (id ?id&:(< ?id 12)) (marks ?mark $?))
            (not (and (placed ?id ?bay) (bay (id ?bay))))))
  =>
  (println "done " ?mark))

(defrule again
  (declare (salience 5))
  (placed 6 ?)
  =>
  (refresh place)
  (println "again"))

(defrule more
  (declare (salience -5))
  ?route <- (route a b c)
  =>
  (retract ?route)
  (assert (route c d) (bay (id 13) (for 4)) (crate (id 0) (label "") (marks))))

(defrule close
  (declare (salience -10))
  ?open <- (open)
  =>
  (retract ?open)
  (println "close"))

(defrule empty
  (declare (salience -20))
  (not (placed $?))
  =>
  (println "empty " (random 1 1000)))
