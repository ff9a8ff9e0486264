"""The reactions, written once: NumPy runs this as it is, and Taichi compiles it."""

SUBSTRATE, OLIVA = 1, 2  # Places in the recipe's list of equations.
FIRST_HORMONE = 0.1
# A run has blown up once a substance leaves this range.
LEAST, MOST = -0.5, 1e12


def react(kind, a, h, c, rho, rho0, mu, nu, sigma, kappa):
    """The rates of change of the activator `a` and the second substance `h`, without diffusion."""
    q = a * a / (1 + kappa * a * a)
    made, gain = rho * (q + rho0), sigma - nu * h
    if kind == SUBSTRATE:
        made = made * h
        gain = gain - made
    elif kind == OLIVA:
        made = made / (sigma + h)
        gain = rho * q - nu * h / c
    else:
        made = made / h
        gain = gain + rho * q
    return made - mu * a, gain
