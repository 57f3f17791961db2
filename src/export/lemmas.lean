theorem square' (s : K') : s ^ 2 ≥ 0 := Lean.Grind.OrderedRing.sq_nonneg

theorem square_pos' {s : K'} (h : s ≠ 0) : s ^ 2 > 0 := by
  have := square' s
  have := Lean.Grind.Field.of_pow_eq_zero s 2
  grind

theorem weaken' {a : K'} : a > 0 → a ≥ 0 := by grind

theorem weaken_zero' {a : K'} : a = 0 → a ≥ 0 := by grind

theorem product' {a b : K'} : a ≥ 0 → b ≥ 0 → a * b ≥ 0 := Lean.Grind.OrderedRing.mul_nonneg

theorem product_pos' {a b : K'} : a > 0 → b > 0 → a * b > 0 := Lean.Grind.OrderedRing.mul_pos

theorem power' {a : K'} (n : Nat) (h : a ≥ 0) : a ^ n ≥ 0 := by
  induction n with
  | zero => grind
  | succ n ih => rw [Lean.Grind.Semiring.pow_succ]; exact product' ih h

theorem power_pos' {a : K'} (n : Nat) (h : a > 0) : a ^ n > 0 := by
  induction n with
  | zero => grind
  | succ n ih => rw [Lean.Grind.Semiring.pow_succ]; exact product_pos' ih h

theorem multiple' (q : K') {a : K'} : a = 0 → q * a = 0 := by grind

theorem cases' {P Q G : Prop} : P ∨ Q → (P → G) → (Q → G) → G := Or.elim

theorem decided' {P : Prop} (h : P ∨ ¬ P) (f : ¬ P → False) : P := h.resolve_right f

theorem absurd' (P : Prop) : False → P := False.elim

open Classical in
theorem max_cases' [Max K'] [Std.LawfulOrderMax K'] (a b : K') : max a b = if a ≤ b then b else a := by
  have := (Std.max_le_iff (a := a) (b := b)).mp (Std.le_refl _)
  have := Std.max_eq_or (a := a) (b := b)
  grind

open Classical in
theorem min_cases' [Min K'] [Std.LawfulOrderMin K'] (a b : K') : min a b = if a ≤ b then a else b := by
  have := (Std.le_min_iff (b := a) (c := b)).mp (Std.le_refl _)
  have := Std.min_eq_or (a := a) (b := b)
  grind

/-- t is n/d. -/
def ratio' (t n d : K') := d ≠ 0 ∧ t * d = n

theorem nonzero' {d e : K'} (hd : d ≠ 0) (he : e ≠ 0) : d * e ≠ 0 := fun h => (Lean.Grind.Field.of_mul_eq_zero h).elim hd he

theorem whole' (t : K') : ratio' t t 1 := ⟨by grind, by grind⟩

theorem negated' {a n d : K'} : ratio' a n d → ratio' (-a) (-n) d
  | ⟨hd, _⟩ => ⟨hd, by grind⟩

theorem plus' {a n d b m e : K'} : ratio' a n d → ratio' b m e → ratio' (a + b) (n * e + m * d) (d * e)
  | ⟨hd, _⟩, ⟨he, _⟩ => ⟨nonzero' hd he, by grind⟩

theorem minus' {a n d b m e : K'} : ratio' a n d → ratio' b m e → ratio' (a - b) (n * e - m * d) (d * e)
  | ⟨hd, _⟩, ⟨he, _⟩ => ⟨nonzero' hd he, by grind⟩

theorem times' {a n d b m e : K'} : ratio' a n d → ratio' b m e → ratio' (a * b) (n * m) (d * e)
  | ⟨hd, _⟩, ⟨he, _⟩ => ⟨nonzero' hd he, by grind⟩

theorem over' {a n d b m e : K'} (hb : b ≠ 0) : ratio' a n d → ratio' b m e → ratio' (a / b) (n * e) (d * m)
  | ⟨hd, _⟩, ⟨he, hm⟩ => ⟨nonzero' hd (hm ▸ nonzero' hb he), by grind⟩

theorem raised' {a n d : K'} (k : Nat) : ratio' a n d → ratio' (a ^ k) (n ^ k) (d ^ k)
  | ⟨hd, hn⟩ => ⟨fun h => hd (Lean.Grind.Field.of_pow_eq_zero d k h), hn ▸ (Lean.Grind.CommSemiring.mul_pow a d k).symm⟩

theorem equal' {a b n d : K'} (h : a = b) (r : ratio' b n d) : ratio' a n d := h ▸ r

theorem cleared' {t n d w p : K'} : ratio' t n d → n * w = p * d → t * w = p
  | ⟨_, _⟩, _ => by grind

theorem keeps_nonneg' {t w p : K'} (h : t * w = p) (hw : w > 0) (ht : t ≥ 0) : p ≥ 0 := h ▸ product' ht (weaken' hw)

theorem keeps_pos' {t w p : K'} (h : t * w = p) (hw : w > 0) (ht : t > 0) : p > 0 := h ▸ product_pos' ht hw

theorem keeps_zero' {t w p : K'} : t * w = p → t = 0 → p = 0 := by grind

theorem keeps_nonzero' {t w f g : K'} (h : t * w = f * g) (hw : w > 0) (ht : t ≠ 0) : f ≠ 0 := by
  have := nonzero' ht (show w ≠ 0 by grind)
  grind

theorem first' {P Q : Prop} : P ∧ Q → P := And.left

theorem second' {P Q : Prop} : P ∧ Q → Q := And.right
