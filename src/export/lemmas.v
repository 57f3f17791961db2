Lemma square' (s : R) : s ^ 2 >= 0.
Proof. apply Rle_ge, pow2_ge_0. Qed.

Lemma square_pos' {s : R} : s <> 0 -> s ^ 2 > 0.
Proof. nra. Qed.

Lemma weaken' {a : R} : a > 0 -> a >= 0.
Proof. lra. Qed.

Lemma weaken_zero' {a : R} : a = 0 -> a >= 0.
Proof. lra. Qed.

Lemma product' {a b : R} : a >= 0 -> b >= 0 -> a * b >= 0.
Proof. nra. Qed.

Lemma product_pos' {a b : R} : a > 0 -> b > 0 -> a * b > 0.
Proof. nra. Qed.

Lemma power' {a : R} (n : nat) : a >= 0 -> a ^ n >= 0.
Proof. intro. apply Rle_ge, pow_le. lra. Qed.

Lemma power_pos' {a : R} (n : nat) : a > 0 -> a ^ n > 0.
Proof. apply pow_lt. Qed.

Lemma multiple' (q : R) {a : R} : a = 0 -> q * a = 0.
Proof. intros ->. ring. Qed.

Lemma cases' {P Q G : Prop} : P \/ Q -> (P -> G) -> (Q -> G) -> G.
Proof. tauto. Qed.

Lemma decided' {P : Prop} : P \/ ~ P -> (~ P -> False) -> P.
Proof. tauto. Qed.

Lemma absurd' (P : Prop) : False -> P.
Proof. tauto. Qed.

Lemma sqrt_sign' (u : R) : 0 <= sqrt u.
Proof. apply sqrt_pos. Qed.

Lemma sqrt_square' {u : R} : 0 <= u -> sqrt u ^ 2 = u.
Proof. apply pow2_sqrt. Qed.

(* t is n/d. *)
Definition ratio' (t n d : R) := d <> 0 /\ t * d = n.

Lemma whole' (t : R) : ratio' t t 1.
Proof. split; lra. Qed.

Lemma negated' {a n d : R} : ratio' a n d -> ratio' (- a) (- n) d.
Proof. intros [D <-]. split; [assumption | ring]. Qed.

Lemma plus' {a n d b m e : R} : ratio' a n d -> ratio' b m e -> ratio' (a + b) (n * e + m * d) (d * e).
Proof. intros [D <-] [E <-]. split; [auto with real | ring]. Qed.

Lemma minus' {a n d b m e : R} : ratio' a n d -> ratio' b m e -> ratio' (a - b) (n * e - m * d) (d * e).
Proof. intros [D <-] [E <-]. split; [auto with real | ring]. Qed.

Lemma times' {a n d b m e : R} : ratio' a n d -> ratio' b m e -> ratio' (a * b) (n * m) (d * e).
Proof. intros [D <-] [E <-]. split; [auto with real | ring]. Qed.

Lemma over' {a n d b m e : R} : b <> 0 -> ratio' a n d -> ratio' b m e -> ratio' (a / b) (n * e) (d * m).
Proof. intros B [D <-] [E <-]. split; [auto with real | now field]. Qed.

Lemma raised' {a n d : R} (k : nat) : ratio' a n d -> ratio' (a ^ k) (n ^ k) (d ^ k).
Proof. intros [D <-]. split; [now apply pow_nonzero | now rewrite Rpow_mult_distr]. Qed.

Lemma equal' {a b n d : R} : a = b -> ratio' b n d -> ratio' a n d.
Proof. now intros ->. Qed.

Lemma cleared' {t n d w p : R} : ratio' t n d -> n * w = p * d -> t * w = p.
Proof. intros [D <-] E. apply (Rmult_eq_reg_r d); [lra | assumption]. Qed.

Lemma keeps_nonneg' {t w p : R} : t * w = p -> w > 0 -> t >= 0 -> p >= 0.
Proof. nra. Qed.

Lemma keeps_pos' {t w p : R} : t * w = p -> w > 0 -> t > 0 -> p > 0.
Proof. nra. Qed.

Lemma keeps_zero' {t w p : R} : t * w = p -> t = 0 -> p = 0.
Proof. intros <- ->. ring. Qed.

Lemma keeps_nonzero' {t w f g : R} : t * w = f * g -> w > 0 -> t <> 0 -> f <> 0.
Proof. intros E W T ->. nra. Qed.

Lemma first' {P Q : Prop} : P /\ Q -> P.
Proof. tauto. Qed.

Lemma second' {P Q : Prop} : P /\ Q -> Q.
Proof. tauto. Qed.
