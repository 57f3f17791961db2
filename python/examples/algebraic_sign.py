"""The sign of a polynomial at an algebraic number, where floats cannot tell it."""

import soscert

(x,) = soscert.variables("x")
minimal = x**3 - x - 1
(root,) = soscert.roots(minimal)

# The root is a Pisot number, so its powers come ever closer to the whole numbers of Perrin's sequence.
perrin = [3, 0, 2]
while len(perrin) <= 200:
    perrin.append(perrin[-2] + perrin[-3])
difference = x**200 - perrin[200]
print("In floats:", float(root) ** 200 - perrin[200])

results = {sign: soscert.prove(sign * difference > 0, given=minimal.equals(0)) for sign in (1, -1)}
(sign,) = [sign for sign, result in results.items() if result]
print("Exactly:", soscert.verify(results[sign].to_json()).statement)
