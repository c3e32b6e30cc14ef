"""What a fit's residuals say about the choice of law."""

from __future__ import annotations

import numpy as np

from stablets.distributions.engine.fourier import MIN_ALPHA
from stablets.distributions.stable import Stable
from stablets.distributions.univariate import UnivariateLaw
from stablets.support.findings import Finding, Kind
from stablets.support.types import Array


def light_tail(law: UnivariateLaw, z: Array) -> list[Finding]:
    """Say so if the largest of `z` fall far short of what the fitted stable `law` predicts.

    The counts beyond the largest and beyond the fifth largest are Poisson under the law; the second is not
    hidden by a crash or two.
    """
    if not isinstance(law, Stable) or not MIN_ALPHA <= law.alpha < 2 or z.size < 50:
        return []
    sizes = np.sort(np.abs(z - law.loc))
    for rank, too_many in ((1, 5.0), (5, 13.0)):  # each has a chance under 1 in 100
        size = sizes[-rank]
        expected = z.size * float(law.cdf(law.loc - size) + law.sf(law.loc + size))
        if expected > too_many:
            seen = "none is" if rank == 1 else f"only {rank - 1} are"
            text = (
                f"The fitted tail expects {expected:.0f} residuals beyond {size / law.scale:.1f} scales, and "
                f"{seen}. It is too heavy, so expected shortfall and the most extreme quantiles are overstated; "
                'dist="tempered" keeps the body and thins the far tail.'
            )
            return [Finding(Kind.LIGHT_TAIL, text)]
    return []
