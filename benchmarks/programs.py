"""CLIPS programs that are made to a size."""


def rule_set(rules: int, events: int) -> str:
    """Many rules, told apart by a constant. Each event fires one of them."""
    header = f"""
(deftemplate event (slot id) (slot kind) (slot level))
(deftemplate limit (slot kind) (slot level))
(deftemplate muted (slot kind))
(defrule start
   =>
   (loop-for-count (?k 0 {rules - 1}) (assert (limit (kind ?k) (level 0))))
   (loop-for-count (?i 1 {events}) (assert (event (id ?i) (kind (mod ?i {rules})) (level ?i)))))
"""
    return header + "".join(
        f"""(defrule handle-{kind}
   ?event <- (event (id ?id) (kind {kind}) (level ?level))
   (limit (kind {kind}) (level ?limit&:(> ?level ?limit)))
   (not (muted (kind {kind})))
   =>
   (retract ?event)
   (assert (handled ?id {kind})))
"""
        for kind in range(rules)
    )


def pairs(facts: int) -> str:
    """One equality join, in which each fact has one partner."""
    return f"""
(deftemplate bill (slot id) (slot amount))
(deftemplate payment (slot bill) (slot amount))
(defrule start
   =>
   (loop-for-count (?i 1 {facts // 2})
      (assert (bill (id ?i) (amount (mod ?i 90))) (payment (bill ?i) (amount (mod ?i 60))))))
(defrule settle
   (bill (id ?id) (amount ?amount))
   (payment (bill ?id) (amount ?amount))
   =>
   (assert (settled ?id)))
"""


def churn(facts: int) -> str:
    """Facts that are asserted, joined on a key that never recurs, and retracted."""
    return f"""
(deffacts start (open) (job 1))
(defrule work
   (open)
   ?job <- (job ?n&:(< ?n {facts}))
   (not (cancelled ?n))
   =>
   (retract ?job)
   (assert (job (+ ?n 1))))
"""


def alternatives(slots: int) -> str:
    """A pattern with `a|b|c` on every slot, and 5,000 facts that match it."""

    def each(value: str) -> str:
        return " ".join(f"(s{slot} {value})" for slot in range(slots))

    declared = " ".join(f"(slot s{slot})" for slot in range(slots))
    return f"""
(deftemplate row (slot id) {declared})
(defrule start
   =>
   (loop-for-count (?i 1 5000)
      (bind ?v (nth$ (+ 1 (mod ?i 3)) (create$ a b c)))
      (assert (row (id ?i) {each("?v")}))))
(defrule accept ?row <- (row {each("a|b|c")}) => (retract ?row))
"""
