; An order pipeline: check, price, ship, report. The data is in pipeline.fct.
;
; Shows defmodules with import and export, focus to run the stages in order,
; auto-focus to interrupt a stage, and return to leave one early.

(defmodule MAIN (export deftemplate product order van))

(deftemplate MAIN::product
  (slot name (type SYMBOL))
  (slot cents (type INTEGER))
  (slot stock (type INTEGER)))

(deftemplate MAIN::order
  (slot id (type INTEGER))
  (slot product (type SYMBOL))
  (slot quantity (type INTEGER))
  (slot cents (type INTEGER))
  (slot status (allowed-values new rejected accepted priced shipped)))

(deftemplate MAIN::van
  (slot room (type INTEGER)))           ; in items

(defrule MAIN::start
  =>
  (focus CHECK PRICE SHIP REPORT))

;;; CHECK accepts or rejects each order, lowest number first.

(defmodule CHECK (import MAIN deftemplate product order))

(defrule CHECK::accept
  ?order <- (order (id ?id) (status new) (product ?name) (quantity ?n&:(> ?n 0)))
  (not (order (status new) (id ?other&:(< ?other ?id))))
  ?product <- (product (name ?name) (stock ?stock&:(>= ?stock ?n)))
  =>
  (println "check:  order " ?id " reserves " ?n " x " ?name)
  (modify ?order (status accepted))
  (modify ?product (stock (- ?stock ?n))))

(defrule CHECK::reject
  (declare (salience -10))
  ?order <- (order (id ?id) (status new) (product ?name) (quantity ?n))
  (not (order (status new) (id ?other&:(< ?other ?id))))
  =>
  (println "check:  order " ?id " rejected, cannot supply " ?n " x " ?name)
  (modify ?order (status rejected)))

;;; No rule focuses on STOCK: it takes over by itself, then hands control back.

(defmodule STOCK (import MAIN deftemplate product))

(defrule STOCK::sold-out
  (declare (auto-focus TRUE))
  (product (name ?name) (stock 0))
  =>
  (println "stock:  " ?name " is sold out"))

;;; PRICE takes 10% off orders of ten items or more.

(defmodule PRICE
  (import MAIN deftemplate product order)
  (export deffunction money))

(deffunction PRICE::money (?cents)
  (format nil "%d.%02d" (div ?cents 100) (mod ?cents 100)))

(defrule PRICE::price
  ?order <- (order (id ?id) (status accepted) (product ?name) (quantity ?n))
  (not (order (status accepted) (id ?other&:(< ?other ?id))))
  (product (name ?name) (cents ?each))
  =>
  (bind ?cents (* ?n ?each))
  (if (>= ?n 10) then (bind ?cents (- ?cents (div ?cents 10))))
  (println "price:  order " ?id " costs " (money ?cents))
  (modify ?order (status priced) (cents ?cents)))

;;; SHIP loads the van in order, and stops at the first order that does not fit.

(defmodule SHIP (import MAIN deftemplate order van))

(defrule SHIP::load-van
  ?van <- (van (room ?room))
  ?order <- (order (id ?id) (status priced) (quantity ?n))
  (not (order (status priced) (id ?other&:(< ?other ?id))))
  =>
  (if (> ?n ?room) then
    (println "ship:   no room for order " ?id ", the van leaves")
    (return))                           ; ends the rule and pops the focus
  (println "ship:   order " ?id " loaded")
  (modify ?order (status shipped))
  (modify ?van (room (- ?room ?n))))

; The return above skips this rule, although it is on the agenda.
(defrule SHIP::all-loaded
  (declare (salience -10))
  (van)
  =>
  (println "ship:   everything is loaded, the van leaves"))

;;; REPORT sums up with a fact query.

(defmodule REPORT
  (import MAIN deftemplate order)
  (import PRICE deffunction money))

(defrule REPORT::totals
  =>
  (foreach ?status (create$ shipped priced rejected)
    (bind ?count 0)
    (bind ?cents 0)
    (do-for-all-facts ((?order order)) (eq ?order:status ?status)
      (bind ?count (+ ?count 1))
      (bind ?cents (+ ?cents ?order:cents)))
    (format t "report: %-8s %d orders %8s%n" ?status ?count (money ?cents))))
