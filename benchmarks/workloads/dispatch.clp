; A wide rule steered by a control fact that it modifies: many activations, of which one fires.
(deftemplate turn (slot number))
(deftemplate driver (slot id) (slot zone))
(deftemplate parcel (slot id) (slot zone))
(deftemplate sent (slot parcel) (slot driver) (slot turn))
(defrule start
   =>
   (loop-for-count (?i 1 60) (assert (driver (id ?i) (zone (mod ?i 4)))))
   (loop-for-count (?i 1 400) (assert (parcel (id ?i) (zone (mod ?i 4)))))
   (assert (turn (number 1))))
(defrule send
   ?turn <- (turn (number ?n))
   (driver (id ?driver) (zone ?zone))
   (parcel (id ?parcel) (zone ?zone))
   (not (sent (parcel ?parcel)))
   =>
   (assert (sent (parcel ?parcel) (driver ?driver) (turn ?n)))
   (modify ?turn (number (+ ?n 1))))
