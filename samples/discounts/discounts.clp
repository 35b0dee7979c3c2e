; A table of orders and one of customers in, a table of discounts out.

(deftemplate customer
  (slot code (type STRING) (default ?NONE))
  (slot name (type STRING))
  (slot tier (allowed-symbols standard silver gold) (type SYMBOL))
  (slot vip (allowed-symbols FALSE TRUE) (type SYMBOL)))

(deftemplate order
  (slot id (type INTEGER) (default ?NONE))
  (slot customer (type STRING) (default ?NONE))
  (slot total (type FLOAT) (range 0.0 ?VARIABLE)))

(deftemplate discount
  (slot order (type INTEGER))
  (slot name (type STRING))
  (slot percent (type INTEGER))
  (slot due (type FLOAT))
  (slot vip (type SYMBOL)))

(deffunction percent-for (?tier ?total)
  (+ (switch ?tier (case gold then 10) (case silver then 5) (default 0))
     (if (>= ?total 1000) then 2 else 0)))

(defrule grant
  (order (id ?id) (customer ?code) (total ?total))
  (customer (code ?code) (name ?name) (tier ?tier) (vip ?vip))
  (test (> (percent-for ?tier ?total) 0))
  =>
  (bind ?percent (percent-for ?tier ?total))
  (bind ?due (/ (round (* ?total (- 100 ?percent))) 100))
  (assert (discount (order ?id) (name ?name) (percent ?percent) (due ?due) (vip ?vip))))

(defrule unknown-customer
  (order (id ?id) (customer ?code))
  (not (customer (code ?code)))
  =>
  (println "order " ?id " has the unknown customer " ?code))
