(* A checker for sum-of-squares certificates, and its soundness proof. *)
Module Soscert.
Import ListNotations.

Inductive expr :=
  | Num (z : Z) | Frac (z : Z) (d : positive) | Var (i : positive)
  | Add (a b : expr) | Sub (a b : expr) | Mul (a b : expr) | Opp (a : expr) | Pow (a : expr) (n : nat).

Fixpoint eval (env : list R) (e : expr) : R :=
  match e with
  | Num z => IZR z
  | Frac z d => IZR z / IZR (Zpos d)
  | Var i => BinList.nth 0 i env
  | Add a b => eval env a + eval env b
  | Sub a b => eval env a - eval env b
  | Mul a b => eval env a * eval env b
  | Opp a => - eval env a
  | Pow a n => eval env a ^ n
  end.

(* An integer expression over one denominator. *)
Definition common (op : PExpr Z -> PExpr Z -> PExpr Z) (x y : PExpr Z * Z) :=
  let '(_, (u, v)) := Z.ggcd (snd x) (snd y) in
  (op (PEmul (PEc v) (fst x)) (PEmul (PEc u) (fst y)), (snd x * v)%Z).

Fixpoint cleared (e : expr) : PExpr Z * Z :=
  match e with
  | Num z => (PEc z, 1%Z)
  | Frac z d => (PEc z, Zpos d)
  | Var i => (PEX Z i, 1%Z)
  | Add a b => common (@PEadd Z) (cleared a) (cleared b)
  | Sub a b => common (@PEsub Z) (cleared a) (cleared b)
  | Mul a b => let x := cleared a in let y := cleared b in (PEmul (fst x) (fst y), (snd x * snd y)%Z)
  | Opp a => let x := cleared a in (PEopp (fst x), snd x)
  | Pow a n => let x := cleared a in (PEpow (fst x) (N.of_nat n), (snd x ^ Z.of_nat n)%Z)
  end.

Definition value := PEeval 0 1 Rplus Rmult Rminus Ropp IZR N.to_nat pow.
Definition represents env (x : PExpr Z * Z) r := IZR (snd x) <> 0 /\ value env (fst x) = IZR (snd x) * r.

Lemma common_ok env x y a b : represents env x a -> represents env y b ->
  represents env (common (@PEadd Z) x y) (a + b) /\ represents env (common (@PEsub Z) x y) (a - b).
Proof.
  unfold represents, common. intros [Hx Ex] [Hy Ey].
  pose proof (Z.ggcd_correct_divisors (snd x) (snd y)) as G.
  destruct (Z.ggcd (snd x) (snd y)) as [g [u v]], G as [Gx Gy].
  unfold value in *. simpl. rewrite Ex, Ey, Gx, Gy, !mult_IZR in *.
  assert (IZR g * IZR u * IZR v <> 0).
  { apply Rmult_integral_contrapositive_currified; [assumption | intro V; apply Hy; rewrite V; ring]. }
  repeat split; try assumption; ring.
Qed.

Lemma cleared_ok env e : represents env (cleared e) (eval env e).
Proof.
  induction e; simpl; try (apply (common_ok _ _ _ _ _ IHe1 IHe2)); unfold represents, value in *; simpl.
  - split; lra.
  - assert (IZR (Zpos d) <> 0) by (apply not_0_IZR; discriminate). split; [assumption | now field].
  - split; lra.
  - destruct IHe1 as [A ->], IHe2 as [B ->]. rewrite mult_IZR.
    split; [now apply Rmult_integral_contrapositive_currified | ring].
  - destruct IHe as [A ->]. split; [assumption | ring].
  - destruct IHe as [A ->]. rewrite Nnat.Nat2N.id, <- pow_IZR, Rpow_mult_distr.
    split; [now apply pow_nonzero | reflexivity].
Qed.

(* Z.mul, with no work spent on the factors of two in its second operand. *)
Fixpoint shifted (x : Z) (y : positive) : Z := match y with xO h => Z.double (shifted x h) | _ => x * Zpos y end.
Definition multiply x y := match y with Z0 => Z0 | Zpos p => shifted x p | Zneg p => shifted (- x) p end.

Lemma multiply_ok x y : multiply x y = (x * y)%Z.
Proof.
  assert (H : forall u p, shifted u p = (u * Zpos p)%Z).
  { induction p; cbn [shifted]; try reflexivity. rewrite IHp, Z.double_spec, (Pos2Z.inj_xO p). ring. }
  destruct y; cbn [multiply]; rewrite ?H, <- ?Pos2Z.opp_pos; ring.
Qed.

Definition normal := norm_subst 0%Z 1%Z Z.add multiply Z.sub Z.opp Z.eqb Z.quotrem 0 [].
Definition is_zero e := Peq Z.eqb (normal (fst (cleared e))) (normal (PEc 0%Z)).

Lemma integers : ring_morph 0 1 Rplus Rmult Rminus Ropp eq 0%Z 1%Z Z.add multiply Z.sub Z.opp Z.eqb IZR.
Proof.
  constructor; auto using plus_IZR, minus_IZR, opp_IZR; intros x y.
  - now rewrite multiply_ok, mult_IZR.
  - intro H. now apply Z.eqb_eq in H as ->.
Qed.

Lemma division : div_theory eq Z.add multiply IZR Z.quotrem.
Proof.
  constructor. intros a b. pose proof (Z.quotrem_eq a b) as H. destruct (Z.quotrem a b) as [q r].
  now rewrite multiply_ok, Z.mul_comm, <- H.
Qed.

Lemma is_zero_ok env e : is_zero e = true -> eval env e = 0.
Proof.
  intro H. destruct (cleared_ok env e) as [D E].
  apply (Rmult_eq_reg_l _ _ _) with (2 := D). rewrite <- E, Rmult_0_r.
  pose (ext := Eq_ext Rplus Rmult Ropp). pose (almost := Rth_ARth (Eqsth R) ext RTheory).
  exact (ring_correct (Eqsth R) ext almost integers R_power_theory division
           0 env [] (fst (cleared e)) (PEc 0%Z) I H).
Qed.

Inductive sign := Nonneg | Positive | Zero.
Definition fact := (sign * expr)%type.
Definition holds env (f : fact) :=
  match fst f with Nonneg => eval env (snd f) >= 0 | Positive => eval env (snd f) > 0 | Zero => eval env (snd f) = 0 end.
Definition negation (f : fact) : fact := (match fst f with Positive => Nonneg | _ => Positive end, Opp (snd f)).
Definition nothing : fact := (Zero, Num 0).

Inductive witness :=
  | Known (i : nat) | Weight (p d : positive) | Square (e : expr)
  | Plus (a b : witness) | Times (a b : witness) | Power (a : witness) (n : nat)
  | Multiple (e : expr) (a : witness) | Root (e : expr) (n : nat) (a : witness) | Same (e : expr) (a : witness).

Definition plus s t := match s, t with Positive, _ | _, Positive => Positive | Zero, Zero => Zero | _, _ => Nonneg end.
Definition times s t := match s, t with Positive, Positive => Positive | _, _ => Nonneg end.

Fixpoint derive (known : list fact) (w : witness) : fact :=
  match w with
  | Known i => nth i known nothing
  | Weight p d => (Positive, Frac (Zpos p) d)
  | Square e => (Nonneg, Pow e 2)
  | Plus a b => let f := derive known a in let g := derive known b in (plus (fst f) (fst g), Add (snd f) (snd g))
  | Times a b => let f := derive known a in let g := derive known b in (times (fst f) (fst g), Mul (snd f) (snd g))
  | Power a n => let f := derive known a in (times (fst f) Positive, Pow (snd f) n)
  | Multiple e a => match derive known a with (Zero, f) => (Zero, Mul e f) | _ => nothing end
  | Root e n a => match derive known a with
                  | (Zero, f) => if is_zero (Sub (Pow e n) f) then (Zero, e) else nothing
                  | _ => nothing end
  | Same e a => let f := derive known a in if is_zero (Sub e (snd f)) then (fst f, e) else nothing
  end.

Fixpoint all env (known : list fact) := match known with [] => True | f :: rest => holds env f /\ all env rest end.

Lemma derive_ok env known w : all env known -> holds env (derive known w).
Proof.
  intro H. induction w; cbn [derive].
  - revert i. induction known; intros [|i]; simpl in *; try reflexivity; intuition.
  - apply Rdiv_lt_0_compat; now apply IZR_lt.
  - apply Rle_ge, pow2_ge_0.
  - destruct (derive known w1) as [[] a], (derive known w2) as [[] b]; unfold holds in *; simpl in *; lra.
  - destruct (derive known w1) as [[] a], (derive known w2) as [[] b]; unfold holds in *; simpl in *;
      (apply Rle_ge, Rmult_le_pos || apply Rmult_lt_0_compat); lra.
  - destruct (derive known w) as [[] a]; unfold holds in *; simpl in *; (apply Rle_ge, pow_le || apply pow_lt); lra.
  - destruct (derive known w) as [[] a]; try reflexivity. unfold holds in *; simpl in *. rewrite IHw. ring.
  - destruct (derive known w) as [[] a]; try reflexivity. destruct (is_zero _) eqn:Z; try reflexivity.
    apply (is_zero_ok env) in Z. unfold holds in *; simpl in *.
    destruct (Req_dec (eval env e) 0) as [|N]; [assumption | apply (pow_nonzero _ n) in N; lra].
  - destruct (is_zero _) eqn:Z; try reflexivity. apply (is_zero_ok env) in Z.
    destruct (derive known w) as [[] a]; unfold holds in *; simpl in *; lra.
Qed.

(* A proof that the known facts cannot all hold. *)
Inductive proof := Have (w : witness) (p : proof) | Split (e : expr) (p q : proof) | Absurd (w : witness).

Fixpoint check (known : list fact) (p : proof) : bool :=
  match p with
  | Have w p => check (derive known w :: known) p
  | Split e p q => check ((Nonneg, e) :: known) p && check ((Positive, Opp e) :: known) q
  | Absurd w => match derive known w with (Positive, e) => is_zero e | _ => false end
  end.

Lemma check_ok env p : forall known, check known p = true -> all env known -> False.
Proof.
  induction p; simpl; intros known C H.
  - exact (IHp _ C (conj (derive_ok _ _ w H) H)).
  - apply andb_prop in C as [P Q].
    destruct (Rle_lt_dec 0 (eval env e)); [apply (IHp1 _ P) | apply (IHp2 _ Q)]; split; auto; unfold holds; simpl; lra.
  - apply (derive_ok _ _ w) in H. destruct (derive known w) as [[] e]; try discriminate.
    apply (is_zero_ok env) in C. unfold holds in H; simpl in H. lra.
Qed.

Definition follows known (f : fact) p :=
  match fst f with
  | Zero => is_zero (snd f)
  | _ => check (negation f :: known) p
  end.

Theorem sound env known f p : follows known f p = true -> all env known -> holds env f.
Proof.
  intros C H. destruct f as [[] e]; [apply Rnot_lt_ge | apply Rnot_le_gt | now apply is_zero_ok];
    intro N; apply (check_ok env _ _ C); split; auto; unfold holds; simpl in *; lra.
Qed.

Theorem clash env e (strict : bool) :
  let f := (if strict then Positive else Nonneg, e) in holds env (negation f) -> holds env f -> False.
Proof. destruct strict; unfold holds; simpl; lra. Qed.

(* Compact forms for the certificate. *)
Definition monomial (t : Z * list (positive * nat)) := fold_left (fun m x => Mul m (Pow (Var (fst x)) (snd x))) (snd t) (Num (fst t)).
Definition Poly d terms := Mul (Frac 1 d) (fold_left (fun s t => Add s (monomial t)) terms (Num 0)).

End Soscert.
