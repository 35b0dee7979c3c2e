; Alarms in a cold store, which clear by themselves when their cause goes away.
;
; Shows truth maintenance with logical: no rule here retracts an alarm or a warm
; fact. Also exists (one alarm, however many causes) and forall (every sensor).

(deftemplate sensor
  (slot name (type SYMBOL))
  (slot room (type SYMBOL))
  (slot degrees (type NUMBER)))

(deftemplate room
  (slot name (type SYMBOL))
  (slot limit (type NUMBER)))

(deftemplate alarm
  (slot kind (allowed-values warning cooling-failure siren))
  (slot place (type SYMBOL)))

(deffacts store
  (room (name dairy) (limit 5))
  (room (name freezer) (limit -18))
  (sensor (name d1) (room dairy) (degrees 3))
  (sensor (name d2) (room dairy) (degrees 4))
  (sensor (name f1) (room freezer) (degrees -21))
  (sensor (name f2) (room freezer) (degrees -20))
  ; The readings to come: a sensor, then its temperature.
  (readings d1 7 d2 6.5 f1 -15 f2 -12 d1 4 f2 -19 d2 3 f1 -22))

;;; Conclusions, each of which lasts as long as its logical patterns match

(defrule too-warm
  (logical (room (name ?room) (limit ?limit))
           (sensor (name ?name) (room ?room) (degrees ?d&:(> ?d ?limit))))
  =>
  (assert (warm ?name ?room)))

(defrule some-sensor-warm
  (logical (room (name ?room))
           (exists (warm ? ?room)))
  =>
  (assert (alarm (kind warning) (place ?room))))

; forall alone would also hold for a room with no sensors, hence the exists.
(defrule every-sensor-warm
  (logical (room (name ?room))
           (exists (sensor (room ?room)))
           (forall (sensor (name ?name) (room ?room))
                   (warm ?name ?room)))
  =>
  (assert (alarm (kind cooling-failure) (place ?room))))

; Each failure supports the same fact, which stays until the last support goes.
(defrule sound-siren
  (logical (alarm (kind cooling-failure)))
  =>
  (assert (alarm (kind siren) (place building))))

;;; The display follows the alarms as they come and go.

(defrule show-raised
  (declare (salience -5))
  (alarm (kind ?kind) (place ?place))
  (not (shown ?kind ?place))
  =>
  (println "  raised:  " ?kind " (" ?place ")")
  (assert (shown ?kind ?place)))

(defrule show-cleared
  (declare (salience -5))
  ?shown <- (shown ?kind ?place)
  (not (alarm (kind ?kind) (place ?place)))
  =>
  (println "  cleared: " ?kind " (" ?place ")")
  (retract ?shown))

;;; The next reading arrives once everything has settled.

(defrule take-reading
  (declare (salience -10))
  ?readings <- (readings ?name ?degrees $?rest)
  ?sensor <- (sensor (name ?name))
  =>
  (println ?name " reads " ?degrees)
  (retract ?readings)
  (modify ?sensor (degrees ?degrees))
  (assert (readings ?rest)))

(defrule all-clear
  (declare (salience -10))
  (readings)
  (not (alarm))
  =>
  (println "All clear."))
