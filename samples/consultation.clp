; A consultation: what is wrong with a house plant?
;
; Shows input with read, a deffunction that repeats a question until the answer
; is valid, and questions kept as facts, so that only relevant ones are asked.

(deftemplate question
  (slot topic (type SYMBOL))
  (slot text (type STRING))
  (multislot choices (type SYMBOL)))    ; none: the answer is a whole number

(deftemplate diagnosis
  (slot cause (type STRING))
  (slot remedy (type STRING)))

(deffacts questions
  (question (topic leaves) (text "How do the leaves look?")
            (choices yellow drooping spotted fine))
  (question (topic soil) (text "How does the soil feel?") (choices wet moist dry))
  (question (topic days) (text "How many days ago did you water it?"))
  (question (topic drains) (text "Does the pot have a drainage hole?") (choices yes no))
  (question (topic webs) (text "Are there fine webs under the leaves?") (choices yes no))
  (need leaves))

;;; Asking

(deffunction acceptable (?reply ?choices)
  (if (> (length$ ?choices) 0)
    then (member$ ?reply ?choices)
    else (and (integerp ?reply) (>= ?reply 0))))

; Returns a valid answer, or unknown at the end of the input.
(deffunction ask (?text ?choices)
  (bind ?hint (if (> (length$ ?choices) 0) then (implode$ ?choices) else "0 or more"))
  (while TRUE do
    (print ?text " (" ?hint ") ")
    (bind ?reply (read))
    (if (eq ?reply EOF) then (println) (return unknown))
    (if (lexemep ?reply) then (bind ?reply (sym-cat (lowcase ?reply))))
    (if (acceptable ?reply ?choices) then
      (println "Noted: " ?reply ".")
      (return ?reply))
    (println "Sorry, " ?reply " is not an answer I can use.")))

(defrule ask-what-is-needed
  (need ?topic)
  (question (topic ?topic) (text ?text) (choices $?choices))
  (not (answer ?topic ?))
  =>
  (assert (answer ?topic (ask ?text ?choices))))

;;; Choosing the next question

(defrule suspect-watering
  (answer leaves yellow|drooping)
  =>
  (assert (need soil)))

(defrule suspect-pests
  (answer leaves spotted)
  =>
  (assert (need webs)))

(defrule explain-wet-soil
  (answer soil wet)
  =>
  (assert (need days)))

(defrule suspect-pot
  (answer days ?days&~unknown&:(> ?days 3))
  =>
  (assert (need drains)))

;;; Diagnoses

(defrule healthy
  (answer leaves fine)
  =>
  (assert (diagnosis (cause "nothing wrong") (remedy "Carry on as you are."))))

(defrule thirsty
  (answer soil dry)
  =>
  (assert (diagnosis (cause "too little water") (remedy "Soak the pot, then let it drain."))))

(defrule hungry
  (answer leaves yellow)
  (answer soil moist)
  =>
  (assert (diagnosis (cause "too few nutrients") (remedy "Feed it monthly while it grows."))))

(defrule overwatered
  (or (answer days ?days&~unknown&:(<= ?days 3))
      (answer drains yes))
  =>
  (assert (diagnosis (cause "too much water") (remedy "Let the soil dry between waterings."))))

(defrule waterlogged
  (answer drains no)
  =>
  (assert (diagnosis (cause "waterlogged roots") (remedy "Move it to a pot that drains."))))

(defrule mites
  (answer webs yes)
  =>
  (assert (diagnosis (cause "spider mites") (remedy "Isolate it and rinse the leaves."))))

(defrule scorched
  (answer webs no)
  =>
  (assert (diagnosis (cause "sun scorch") (remedy "Move it out of direct sunlight."))))

;;; Reporting

(defrule report
  (diagnosis (cause ?cause) (remedy ?remedy))
  =>
  (println crlf "Diagnosis: " ?cause "." crlf ?remedy))

(defrule give-up
  (declare (salience -10))
  (not (diagnosis))
  =>
  (println crlf "No diagnosis. Take a leaf to a garden centre."))
