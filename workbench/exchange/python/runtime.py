"""The fixed parts of an exported module, as source that needs only the standard library."""

EVALUATE = '''
def _evaluate(equation, quantity, inputs):
    """Evaluate at one state, or at each state of some arrays, and warn outside the range."""
    outside = set()

    def at(*numbers):
        state = dict(zip(inputs, map(float, numbers)))
        _check_limits(state)
        try:
            value = equation(*state.values())
        except (ArithmeticError, TypeError, ValueError):  # TypeError comes of a complex step
            value = math.nan
        if isinstance(value, complex) or not math.isfinite(value):
            raise ValueError(f"the equation has no value at {state}")
        for name, x in {**state, quantity: value}.items():
            low, high = RANGE.get(name, (x, x))
            if not low - 1e-9 * abs(low) <= x <= high + 1e-9 * abs(high):
                outside.add(name)
        return float(value)

    if any(hasattr(x, "__len__") for x in inputs.values()):
        import numpy

        arrays = numpy.broadcast_arrays(*inputs.values())
        values = [at(*numbers) for numbers in zip(*(x.flat for x in arrays))]
        result = numpy.array(values).reshape(arrays[0].shape)
    else:
        result = at(*inputs.values())
    for name in sorted(outside):
        low, high = RANGE[name]
        warnings.warn(f"{name} is outside the fitted range, {low:g} to {high:g}", stacklevel=3)
    return result


def _check_limits(state):
    for name, x in state.items():
        if math.isnan(x):
            raise ValueError(f"{name} is not a number")
    for name, relation, end, label in _LIMITS:
        x = state[name]
        if not {"<": x < end, "<=": x <= end, ">": x > end, ">=": x >= end}[relation]:
            raise ValueError(f"{name} = {x!r}, but the equation needs {name} {relation} {label}")
'''

SATURATION_TEMPERATURE = '''
def _saturation_temperature(rho, liquid, vapor, Tc, rhoc):
    """Return Ts from equations for Ts(rho), which divide by rho - rhoc."""
    if abs(rho / rhoc - 1) < 1e-12:
        return Tc
    return liquid(rho) if rho > rhoc else vapor(rho)
'''

INVERTED_SATURATION_TEMPERATURE = '''
def _saturation_temperature(rho, liquid, vapor, Tc, rhoc):
    """Return Ts from equations for rho(T): step down from Tc until rho is passed, then bisect."""
    if rho == rhoc:
        return Tc
    density, sign = (liquid, 1) if rho > rhoc else (vapor, -1)
    high, last = Tc, rhoc
    for step in range(1, 96):
        low = Tc * (1 - step / 100)
        value = density(low)
        if sign * (value - last) <= 0:
            break
        if sign * (value - rho) >= 0:
            while low < (middle := (low + high) / 2) < high:
                if sign * (density(middle) - rho) >= 0:
                    low = middle
                else:
                    high = middle
            return low
        high, last = low, value
    raise ValueError("the coexistence boundary does not reach this density")
'''

INTEGRAL = '''
def _integral(function, low, high):
    """Integrate between two positive limits, by Gauss-Legendre quadrature in ln x."""
    span = math.log(high / low)
    points = [(low * math.exp(span * u), weight) for u, weight in _GAUSS]
    return span * math.fsum(weight * x * function(x) for x, weight in points)
'''

RECIPROCAL = """
def _reciprocal(x):
    return 1 / x if x else math.inf
"""
