; The discounts of a web shop. app.py supplies the customers and their orders.

(deftemplate customer
  (slot name (type STRING) (default ?NONE))
  (slot tier (allowed-symbols basic gold)))

(deftemplate order
  (slot id (type INTEGER) (default ?NONE))
  (slot customer (type STRING))
  (slot customer-name (type STRING))    ; of a customer that comes inside the order
  (slot total (type NUMBER) (range 0 ?VARIABLE) (default 0)))

(deftemplate discount
  (slot order (type INTEGER))
  (slot percent (type INTEGER))
  (slot vip (allowed-symbols FALSE TRUE)))

(defrule gold-customer
  (order (id ?id) (customer ?name))
  (customer (name ?name) (tier gold))
  =>
  (assert (discount (order ?id) (percent 10) (vip TRUE))))

(defrule large-order
  (order (id ?id) (customer ?name) (total ?total&:(>= ?total 500)))
  (not (customer (name ?name) (tier gold)))
  =>
  (assert (discount (order ?id) (percent 5))))

; The lines come inside their order, whose id they get.
(deftemplate line
  (slot order (type INTEGER) (default ?NONE))
  (slot sku (type STRING) (default ?NONE))
  (slot qty (type INTEGER) (range 1 ?VARIABLE) (default 1)))

(defrule customer-inside-order
  (declare (salience 10))
  ?order <- (order (customer "") (customer-name ?name&~""))
  =>
  (modify ?order (customer ?name)))

(defrule bulk-order
  (order (id ?id) (customer ?name) (total ?total&:(< ?total 500)))
  (not (customer (name ?name) (tier gold)))
  (exists (line (order ?id) (qty ?qty&:(>= ?qty 10))))
  =>
  (assert (discount (order ?id) (percent 3))))
