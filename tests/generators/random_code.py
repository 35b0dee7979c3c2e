"""Random procedural code: expressions of a wanted type, mostly without errors, and statements."""

LITERALS = {
    "integer": [str(one) for one in (0, 1, 2, 3, -1, -7, 10, 255, 2**31, 2**63 - 1, 1 - 2**63)],
    "float": ["0.0", "-0.0", "1.0", "2.5", "-2.5", "0.1", "1e15", "1e-7", "123456789.125", "1e20"],
    "lexeme": ["a", "b", "nil", "é", "1a", '""', '"a"', '"a b"', '"1"', r'"q\"\\"', '"Ñu ß"'],
    "truth": ["TRUE", "FALSE"],
    "list": ["(create$)", "(create$ a)", '(create$ 1 a 1.0 "a")', "(create$ 3 1 2)"],
}
# In a shape, a capital letter stands for an expression: see KINDS.
SHAPES = {
    "integer": [
        "(+ I I)", "(- I I I)", "(* I I)", "(div I 3)", "(mod I 5)", "(mod I -3)", "(abs I)",
        "(min I I)", "(max I I I)", "(length$ L)", "(str-length W)", "(str-compare W W)",
        "(integer (min 99 (max -99 N)))", "(round (min 99 (max -99 N)))", "?*count*",
        "(progn (printout t i) I)", "(bind ?*count* (mod I 7))",
        "(length$ (find-all-facts ((?found p)) (eq ?found:x V)))",
        "(length$ (find-all-instances ((?found A)) (neq ?found:x V)))",
    ],
    "float": [
        "(+ F N)", "(- N F)", "(* F (min 9 (max -9 N)))", "(/ N 4)", "(float N)", "(abs F)",
        "(sqrt (abs (float N)))", "(mod F 2)", "(** 2 (mod I 5))", "(max F F)",
    ],
    "lexeme": [
        "(str-cat V V)", "(sym-cat V W)", "(upcase W)", "(lowcase W)", "(implode$ L)", "(type V)",
        "(sub-string (mod I 3) (mod I 5) W)", '(format nil "%d|%6.2f|%s" I F W)', "(gensym*)",
        "(get-current-module)", "(get-strategy)",
    ],
    "truth": [
        "(eq V V)", "(neq V V V)", "(eq L L)", "(< I I)", "(>= F F)", "(= I I I)", "(<> F F)",
        "(and T T)", "(or T T T)", "(not V)", "(evenp I)", "(numberp V)", "(lexemep V)",
        "(floatp V)", "(subsetp L L)", "(any-factp ((?found p)) (eq ?found:y V))",
    ],
    "list": [
        "(create$ V L)", "(create$ L V V)", "(rest$ L)", "(first$ L)", "(insert$ L 1 V)",
        "(subseq$ L (mod I 3) (mod I 5))", "(delete-member$ L V)", "(replace-member$ L V V)",
        "(explode$ (implode$ L))", "(sort > I I I)", "(subseq$ ?*trail* 1 3)",
    ],
    "value": [
        "(nth$ 1 (create$ L V))", "(if T then V else V)", "(str-index W W)", "(member$ V L)",
        "(switch V (case 1 then V) (case a then V) (default V))", "(progn I V)", "(funcall + N N)",
        "(string-to-field (str-cat V))", "(max N N)", "(+ N N N)", "(eval (str-cat I))",
        "(+ I (expand$ (create$ 1 N)))",
    ],
}  # fmt: skip
KINDS = {
    "I": ["integer"],
    "F": ["float"],
    "N": ["integer", "float"],
    "W": ["lexeme"],
    "T": ["truth"],
    "L": ["list"],
    "V": ["integer", "float", "lexeme", "truth", "value", "value"],
}
MISTAKES = ["(div 1 (- ?*count* ?*count*))", "(+ 1 (nth$ 1 (create$ a)))", "(str-length ?*count*)"]


class Coder:
    """`scope` maps the variables that are bound to their kinds."""

    def __init__(self, chance, errs):
        self.random = chance
        self.errs = errs
        self.calls = []  # the shapes of calls of the program's own functions, which give values
        self.count = 0

    def fill(self, shape, scope, depth=2):
        """The shape with an expression for each capital letter that stands alone."""
        words = shape.replace("(", "( ").replace(")", " )").split(" ")
        filled = [self.expression(word, scope, depth) if word in KINDS else word for word in words]
        return " ".join(filled).replace("( ", "(").replace(" )", ")")

    def expression(self, letter, scope, depth):
        kind = self.random.choice(KINDS[letter])
        variables = [name for name, held in scope.items() if held == kind]
        if variables and self.random.random() < 0.6:
            return self.random.choice(variables)
        if depth == 0 or self.random.random() < 0.35:
            return self.random.choice(LITERALS.get(kind, ["1", "2", "a"]))
        shapes = self.calls if kind == "value" and self.random.random() < 0.6 else []
        return self.fill(self.random.choice(shapes or SHAPES[kind]), scope, depth - 1)

    def fresh(self):
        self.count += 1
        return f"?t{self.count}"

    def block(self, scope, depth, leaves=(), others=None):
        scope = dict(scope)
        count = self.random.randint(1, 3)
        return " ".join(self.statement(scope, depth, leaves, others) for _ in range(count))

    def statement(self, scope, depth, leaves=(), others=None):
        """`leaves` are the ways out, such as (break). `others` makes statements of other kinds."""
        if others and self.random.random() < 0.55:
            return others(scope)
        # Only among a rule's actions: inside an expression, CLIPS goes on with made-up values.
        if self.errs and others and self.random.random() < 0.02:
            return self.random.choice(MISTAKES)
        name, fill = self.fresh(), lambda shape: self.fill(shape, scope)

        def body():
            return self.block(scope, depth - 1, leaves, others)

        def loop(kind):
            return self.block(scope | {name: kind}, depth - 1, (*leaves, "(break)"), others)

        match self.random.randint(0, 11 if depth else 5):
            case 0 | 1:
                return fill(f'(printout t {self.random.choice("VVL")} " " V crlf)')
            case 2:
                letter = self.random.choice("IFWLV")
                own = [one for one, kind in scope.items() if kind == KINDS[letter][0]]
                own = [one for one in own if one.startswith("?own") and letter in "IF"]
                name = self.random.choice([*own, name.replace("?t", "?own")])
                text = fill(f"(bind {name} {letter})")
                scope[name] = "value" if letter == "V" else KINDS[letter][0]
                return text
            case 3:
                return fill("(bind ?*count* (mod (+ ?*count* 1 (mod I 3)) 7))")
            case 4:
                return fill("(bind ?*trail* V (subseq$ ?*trail* 1 3))")
            case 5:
                return fill(f"(if T then {self.random.choice(leaves or ['V'])})")
            case 6 | 7:
                return f"(if {fill('T')} then {body()} else {body()})"
            case 8:
                return f"(loop-for-count ({name} {fill('(mod I 3)')}) {loop('integer')})"
            case 9:
                form = self.random.choice(["(foreach {} {} {})", "(progn$ ({} {}) {})"])
                return form.format(name, fill("(subseq$ L 1 2)"), loop("value"))
            case 10:
                step = f"(bind {name} (- {name} 1))"
                return f"(bind {name} 2) (while (> {name} 0) {step} {loop('integer')})"
        return f"(switch {fill('V')} (case 1 then {body()}) (case a then) (default {body()}))"
