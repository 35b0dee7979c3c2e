; The program of depot-1.state. Neither file may change: every release must open that state.
(defmodule MAIN (export ?ALL))
(defglobal ?*shipped* = 0 ?*last* = nil)
(deftemplate order (slot id) (slot weight) (multislot goods) (slot depot (default (gensym*))))
(defclass TRUCK (is-a USER) (slot room) (multislot cargo) (slot trips (storage shared) (default 0)))
(defmessage-handler TRUCK init after () (println "made " (instance-name ?self)))
(defmessage-handler TRUCK delete before () (println "deleted " (instance-name ?self)))
(definstances fleet (small of TRUCK (room 5)) (large of TRUCK (room 50)))
(deffacts orders
   (order (id 1) (weight 2.0) (goods tea "green tea" rice))
   (order (id 2) (weight 20.5) (goods rice salt))
   (order (id 3) (weight 4) (goods salt tea))
   (order (id 4) (weight 90) (goods lead))
   (held 3))
(defrule wanted
   (declare (salience 1))
   (logical (order (goods $? ?good $?)))
   =>
   (assert (wanted ?good)))
(defrule ship
   ?order <- (order (id ?id) (weight ?weight))
   (not (held ?id))
   ?truck <- (object (is-a TRUCK) (room ?room&:(>= ?room ?weight)))
   =>
   (println "order " ?id " goes on " (instance-name ?truck))
   (bind ?*shipped* (+ ?*shipped* 1))
   (bind ?*last* ?order)
   (retract ?order)
   (modify-instance ?truck (room (- ?room ?weight)) (cargo ?order) (trips ?*shipped*)))
(defrule release
   (declare (salience -1))
   ?held <- (held ?id)
   (not (and (order (id ?other&~?id) (weight ?weight)) (test (< ?weight 50)) (not (held ?other))))
   =>
   (retract ?held)
   (focus REPORT))
(defmodule REPORT (import MAIN ?ALL))
(defrule still-wanted
   (or (wanted ?good&tea|rice) (wanted ?good&salt|lead))
   =>
   (println ?good " " (gensym*) " " (random 1 1000)))
