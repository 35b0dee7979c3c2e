; Backward chaining written in forward rules: how should I travel today?
;
; The knowledge is a set of clause facts. To prove a goal, the engine tries the
; clauses that conclude it, one at a time, and makes each premise a subgoal.
; Shows rules as data, multifield patterns and salience as an order of trial.

(deftemplate clause
  (slot id (type INTEGER))
  (slot conclusion (type SYMBOL))
  (multislot premises (type SYMBOL)))

(deftemplate goal                       ; the goals form a stack
  (slot claim (type SYMBOL))
  (slot depth (type INTEGER))
  (multislot tried (type INTEGER))      ; the clauses started so far
  (slot state (allowed-values choosing proving proved failed))
  (multislot pending (type SYMBOL)))    ; what the current clause still needs

(deffacts knowledge
  (clause (id 1) (conclusion cycle) (premises good-weather bike-ready))
  (clause (id 2) (conclusion good-weather) (premises dry mild))
  (clause (id 3) (conclusion bike-ready) (premises tyres-firm lights-work))
  (clause (id 4) (conclusion walk) (premises time-to-spare comfortable))
  (clause (id 5) (conclusion comfortable) (premises have-umbrella))
  (clause (id 6) (conclusion comfortable) (premises good-weather))
  (clause (id 7) (conclusion time-to-spare) (premises up-early)))

(deffacts today
  (known dry) (known mild) (known tyres-firm) (known up-early)
  (queries cycle walk))

(deffunction say (?depth $?words)
  (loop-for-count ?depth (print "  "))
  (println (expand$ ?words)))

(defrule next-query
  ?queries <- (queries ?claim $?rest)
  (not (goal))
  =>
  (retract ?queries)
  (assert (goal (claim ?claim) (depth 0))
          (queries ?rest)))

;;; Choosing how to prove a goal

(defrule already-known
  (declare (salience 20))
  ?goal <- (goal (state choosing) (claim ?claim) (depth ?depth))
  (known ?claim)
  =>
  (say ?depth ?claim " is known")
  (modify ?goal (state proved)))

; A claim may not be used in its own proof.
(defrule circular
  (declare (salience 10))
  ?goal <- (goal (state choosing) (claim ?claim) (depth ?depth))
  (goal (state proving) (claim ?claim))
  =>
  (say ?depth ?claim " would be circular")
  (modify ?goal (state failed)))

(defrule try-first-untried-clause
  ?goal <- (goal (state choosing) (claim ?claim) (depth ?depth) (tried $?tried))
  (clause (conclusion ?claim) (id ?id&:(not (member$ ?id ?tried))) (premises $?premises))
  (not (clause (conclusion ?claim)
               (id ?other&:(< ?other ?id)&:(not (member$ ?other ?tried)))))
  =>
  (say ?depth ?claim "? clause " ?id " needs " (implode$ ?premises))
  (modify ?goal (state proving) (tried ?tried ?id) (pending ?premises)))

(defrule out-of-clauses
  (declare (salience -10))
  ?goal <- (goal (state choosing) (claim ?claim) (depth ?depth))
  =>
  (say ?depth ?claim " cannot be proved")
  (modify ?goal (state failed)))

;;; Working through the premises of a clause

(defrule open-subgoal
  (goal (state proving) (depth ?depth) (pending ?premise $?))
  (not (goal (depth =(+ ?depth 1))))
  =>
  (assert (goal (claim ?premise) (depth (+ ?depth 1)))))

(defrule subgoal-proved
  ?goal <- (goal (state proving) (depth ?depth) (pending ? $?rest))
  ?subgoal <- (goal (state proved) (depth =(+ ?depth 1)))
  =>
  (retract ?subgoal)
  (modify ?goal (pending ?rest)))

(defrule subgoal-failed
  ?goal <- (goal (state proving) (depth ?depth))
  ?subgoal <- (goal (state failed) (depth =(+ ?depth 1)))
  =>
  (retract ?subgoal)
  (modify ?goal (state choosing)))

; The conclusion is remembered, so that it is never proved twice.
(defrule clause-satisfied
  ?goal <- (goal (state proving) (claim ?claim) (depth ?depth) (pending))
  =>
  (say ?depth ?claim " is proved")
  (modify ?goal (state proved))
  (assert (known ?claim)))

(defrule answer-query
  ?goal <- (goal (depth 0) (claim ?claim) (state ?state&proved|failed))
  =>
  (println "Answer: " ?claim ", " (if (eq ?state proved) then yes else no))
  (retract ?goal))
