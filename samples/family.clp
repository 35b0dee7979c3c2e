; A first program: one rule derives grandparents, another prints them.

(deftemplate parent (slot name) (slot child))

(deffacts family
  (parent (name Alice) (child Ben))
  (parent (name Ben) (child Cleo))
  (parent (name Ben) (child Dan)))

(defrule find-grandparent
  (parent (name ?elder) (child ?middle))
  (parent (name ?middle) (child ?child))
  => (assert (grandparent ?elder ?child)))

(defrule announce
  (grandparent ?elder ?child)
  => (println ?elder " is a grandparent of " ?child))
