; The discounts of a web shop. app.py supplies the customers and their orders.

(deftemplate customer
   (slot name (type STRING) (default ?NONE))
   (slot tier (allowed-symbols basic gold)))

(deftemplate order
   (slot id (type INTEGER) (default ?NONE))
   (slot customer (type STRING))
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
