import Soscert

/-! Goals over `Int` and `Nat`. -/

example (a b : Int) : 2 * a * b ≤ a ^ 2 + b ^ 2 := by soscert
example (n : Int) : n ≤ n ^ 2 := by soscert
example (a b : Int) (ha : 0 < a) (hb : 0 < b) : a ≤ a * b := by soscert
example (n : Int) : n * n ≠ 2 := by soscert
example (a b : Int) (h : a * b = 1) (_ : 0 < a) : b = 1 := by soscert
example (a b : Int) (h : a ^ 2 + b ^ 2 = 3) : False := by soscert
example (a b : Int) : max a b * min a b = a * b := by soscert
example (a : Int) : (a.natAbs : Int) ^ 2 = a ^ 2 := by soscert
example (a : Int) (h : 0 ≤ a) : (a / 2) ^ 2 * 4 ≤ a ^ 2 := by soscert
example (a b : Int) (h : 0 < b) : a / b * b ≤ a := by soscert
example (a : Int) : (a % 2) ^ 2 = a % 2 := by soscert
example (a : Int) : 0 ≤ a * (if a < 0 then -1 else 1) := by soscert

example (n : Nat) : n ≤ n * n := by soscert
example (m n : Nat) (h : m ≤ n) : m * m ≤ n * n := by soscert
example (m n : Nat) (h : m * m < n * n) : m < n := by soscert
example (n : Nat) (h : 3 ≤ n) : 2 * n + 1 ≤ n ^ 2 := by soscert
example (m n : Nat) : (m - n) * (m + n) = m * m - n * n := by soscert
example (n : Nat) : n.succ * n.succ > n * n := by soscert
example (n : Nat) : 0 < 2 ^ n := by soscert
example (i j m n : Nat) (hi : i < m) (hj : j < n) : i * n + j < m * n := by soscert
example (m n : Nat) (i : Fin m) (j : Fin n) : i.val * n + j.val < m * n := by soscert
example (xs : List Nat) (h : 1 < xs.length) : xs.length < xs.length ^ 2 := by soscert
example (a b : Nat) (h : a ∣ b) (hb : 0 < b) : a ≤ b := by soscert
example (i j w : Nat) (h : j < w) : (i * w + j) % w = j := by soscert
example (a b : Nat) : a * b % b = 0 := by soscert
example (a b : Int) : a ∣ a * b := by soscert
example (a b c : Nat) (hab : a ∣ b) (hbc : b ∣ c) : a ∣ c := by soscert (timeout := 200)

example (n : Nat) (ih : n * n < 2 ^ n) (h : 3 ≤ n) : (n + 1) * (n + 1) < 2 ^ (n + 1) := by soscert

example (n : Nat) (h : 0 < n) : 1 / (n : Rat) ≤ 1 := by soscert
example (n : Nat) : 1 / ((n : Rat) + 1) ^ 2 ≤ 2 / (n + 1) - 2 / (n + 2) := by soscert
example (k : Int) (x : Rat) (h : 0 < k) (hx : k ≤ x) : x ≤ x ^ 2 := by soscert
