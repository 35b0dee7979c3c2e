; A lending library, whose items and members are objects.
;
; Shows classes with multiple inheritance, message handlers (primary, around and
; after), rules that match objects beside facts, and instance-set queries.

(defclass ITEM (is-a USER)
  (role abstract)
  (slot title (type STRING) (access initialize-only) (visibility public))
  (slot holder (type SYMBOL INSTANCE-NAME) (default nobody))
  (slot due (type INTEGER))
  (slot days (type INTEGER) (access read-only) (default 21)))

(defclass FRAGILE (is-a USER)
  (role abstract))

(defclass BOOK (is-a ITEM)
  (role concrete)
  (pattern-match reactive)
  (slot author (type STRING)))

(defclass RECORD (is-a FRAGILE ITEM)
  (role concrete)
  (pattern-match reactive)
  (slot days (source composite) (default 7)))

(defclass MEMBER (is-a USER)
  (slot owes (type INTEGER) (default 0)))

;;; What the objects can do

(defmessage-handler ITEM label ()
  ?self:title)

(defmessage-handler BOOK label ()
  (str-cat (call-next-handler) " by " ?self:author))

(defmessage-handler ITEM fine (?today)
  (* 10 (max 0 (- ?today ?self:due))))

(defmessage-handler FRAGILE fine around (?today)
  (* 3 (call-next-handler)))

(defmessage-handler ITEM lend (?member ?today)
  (bind ?self:due (+ ?today (send ?self get-days)))
  (bind ?self:holder ?member)
  (println ?member " borrows " (send ?self label) " until day " ?self:due))

(defmessage-handler FRAGILE lend after (?member ?today)
  (println "  Handle with care."))

(defmessage-handler MEMBER charge (?cents)
  (if (> ?cents 0) then
    (bind ?self:owes (+ ?self:owes ?cents))
    (println "  It is late: " ?cents " cents.")))

(definstances stock
  (emma of BOOK (title "Emma") (author "Jane Austen"))
  (kim of BOOK (title "Kim") (author "Rudyard Kipling"))
  (planets of RECORD (title "The Planets"))
  (ada of MEMBER)
  (ben of MEMBER))

(deffacts diary
  ; The visits to come: a day, a member, what they do, and to which item.
  (visits 1 [ada] borrows [emma] 2 [ben] borrows [planets] 3 [ben] borrows [emma]
          13 [ben] returns [planets] 14 [ben] borrows [kim] 24 [ada] returns [emma]
          24 [ada] borrows [planets]))

;;; The desk

(defrule next-visit
  (declare (salience -10))
  ?visits <- (visits ?day ?member ?deed ?item $?rest)
  =>
  (retract ?visits)
  (print "Day " ?day ": ")
  (assert (visit ?day ?member ?deed ?item) (visits ?rest)))

(defrule lend
  ?visit <- (visit ?day ?member borrows ?name)
  (object (is-a MEMBER) (name ?member) (owes ?owes&:(< ?owes 100)))
  ?item <- (object (is-a ITEM) (name ?name) (holder nobody))
  =>
  (retract ?visit)
  (send ?item lend ?member ?day))

(defrule refuse-debtor
  ?visit <- (visit ? ?member borrows ?)
  (object (is-a MEMBER) (name ?member) (owes ?owes&:(>= ?owes 100)))
  =>
  (retract ?visit)
  (println ?member " must first pay " ?owes " cents"))

(defrule already-out
  ?visit <- (visit ? ?member borrows ?name)
  (object (is-a ITEM) (name ?name) (title ?title) (holder ~nobody) (due ?due))
  =>
  (retract ?visit)
  (println ?member " must wait for " ?title " until day " ?due))

(defrule take-back
  ?visit <- (visit ?day ?member returns ?name)
  ?item <- (object (is-a ITEM) (name ?name) (holder ?member))
  =>
  (retract ?visit)
  (println ?member " returns " (send ?item label))
  (send ?member charge (send ?item fine ?day))
  (modify-instance ?item (holder nobody)))

(defrule close
  (declare (salience -10))
  (visits)
  =>
  (println "On the shelves: " (find-all-instances ((?item ITEM)) (eq ?item:holder nobody)))
  (do-for-all-instances ((?member MEMBER) (?item ITEM)) (eq ?item:holder ?member)
    (println ?member " has " ?item:title))
  (do-for-all-instances ((?member MEMBER)) (> ?member:owes 0)
    (println ?member " owes " ?member:owes " cents")))
