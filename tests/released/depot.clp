; A little of everything that generated code relies on.
(defglobal ?*limit* = 10)
(deftemplate order (slot id (type INTEGER)) (slot state (default new)) (multislot weights))
(defclass TRUCK (is-a USER) (slot load (default 0)))
(defmessage-handler TRUCK take (?weight) (bind ?self:load (+ ?self:load ?weight)))
(defmethod label ((?id INTEGER)) (format nil "#%02d" ?id))
(deffunction total ($?weights) (+ 0 0 (expand$ ?weights)))
(definstances fleet (van of TRUCK))
(deffacts orders (order (id 1) (weights 2 3.5)) (order (id 2) (weights 20)))

(defrule ship
  ?order <- (order (id ?id) (state new) (weights $?all&:(< (total ?all) ?*limit*)))
  =>
  (modify ?order (state shipped))
  (println (label ?id) " brings the load to " (send [van] take (total ?all))))

(defrule left
  (declare (salience -1))
  (order (id ?id) (state new))
  (not (excused ?id))
  =>
  (println (label ?id) " waits for " (carrier ?id)))
