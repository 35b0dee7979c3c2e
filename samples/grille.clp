; The turning grille cipher. The message fills a square, row by row. A card with
; holes is laid on it, and the letters that show are read off; then the card is
; turned a quarter clockwise, four times in all. A valid card shows each cell once.
;
; The rules check the card, encrypt a message, and decrypt the result.
; Shows derived facts, phases, sorting by pattern matching, and string functions.

(defglobal ?*size* = 6)                 ; must be even

(deftemplate hole
  (slot turn (type INTEGER) (range 0 3))
  (slot row (type INTEGER))
  (slot col (type INTEGER)))

(deffacts card-and-message
  (hole (row 1) (col 2)) (hole (row 1) (col 6)) (hole (row 2) (col 4))
  (hole (row 3) (col 1)) (hole (row 3) (col 3)) (hole (row 4) (col 2))
  (hole (row 5) (col 5)) (hole (row 5) (col 6)) (hole (row 6) (col 4))
  (message "THEKEYISUNDERTHETHIRDFLOWERPOT")
  (phases turn check order encrypt decrypt))

; When a phase has nothing left to do, the next one starts.
(defrule next-phase
  (declare (salience -10))
  ?phases <- (phases ? $?rest)
  =>
  (retract ?phases)
  (assert (phases ?rest)))

(defrule turn-card
  (phases turn $?)
  (hole (turn ?turn&~3) (row ?row) (col ?col))
  =>
  (assert (hole (turn (+ ?turn 1)) (row ?col) (col (- (+ ?*size* 1) ?row)))))

;;; Checking: no cell may show twice, and none may stay hidden.

(defrule cell-shows-twice
  ?phases <- (phases check $?)
  (hole (turn ?turn) (row ?row) (col ?col))
  (hole (turn ~?turn) (row ?row) (col ?col))
  =>
  (println "Bad card: row " ?row ", column " ?col " shows twice.")
  (retract ?phases))

(defrule count-holes
  (declare (salience -5))
  ?phases <- (phases check $?)
  =>
  (bind ?shown (length$ (find-all-facts ((?hole hole)) TRUE)))
  (if (= ?shown (* ?*size* ?*size*))
    then (println "The card shows each of the " ?shown " cells once.")
         (assert (route))
    else (println "Bad card: it shows " ?shown " cells.")
         (retract ?phases)))

;;; The route lists the cells in reading order: by turn, then row, then column.

(deffunction cell (?row ?col)
  (+ (* (- ?row 1) ?*size*) ?col))

(defrule extend-route
  (phases order $?)
  ?hole <- (hole (turn ?turn) (row ?row) (col ?col))
  (not (hole (turn ?t&:(< ?t ?turn))))
  (not (hole (turn ?turn) (row ?r) (col ?c&:(< (cell ?r ?c) (cell ?row ?col)))))
  ?route <- (route $?cells)
  =>
  (retract ?route ?hole)
  (assert (route ?cells (cell ?row ?col))))

;;; The cipher. A short message is padded with X; a long one takes several squares.

(defrule encrypt
  (phases encrypt $?)
  (route $?cells)
  (message ?text)
  =>
  (println "Message:   " ?text)
  (bind ?area (length$ ?cells))
  (while (<> (mod (str-length ?text) ?area) 0)
    (bind ?text (str-cat ?text "X")))
  (bind ?cipher "")
  (loop-for-count (?square 0 (- (div (str-length ?text) ?area) 1))
    (foreach ?cell ?cells
      (bind ?at (+ (* ?square ?area) ?cell))
      (bind ?cipher (str-cat ?cipher (sub-string ?at ?at ?text)))))
  (println "Encrypted: " ?cipher)
  (assert (cipher ?cipher)))

(defrule decrypt
  (phases decrypt $?)
  (route $?cells)
  (cipher ?cipher)
  =>
  (bind ?area (length$ ?cells))
  (bind ?text "")
  (loop-for-count (?square 0 (- (div (str-length ?cipher) ?area) 1))
    (loop-for-count (?cell ?area)
      (bind ?at (+ (* ?square ?area) (member$ ?cell ?cells)))
      (bind ?text (str-cat ?text (sub-string ?at ?at ?cipher)))))
  (println "Decrypted: " ?text))
