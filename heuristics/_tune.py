import json, os
import numpy as np
K = dict(seed_unserved=.3, o_profit=.2, o_far=.15, o_tight=.1, o_pen=.1, forced=4, p_forced=.5, greed=1., passes=1, blink=.03,
  remove=10, w_str=.5, w_rel=.25, w_route=.03, w_tail=.07, cands=10, p_first=.7, drop=1)
P = dict(K)
P.update(json.loads(os.environ.get("TUNE", "{}")))
def vector():
    return np.array([P[k] for k in K], dtype=float)
def T(name, default):
    return P.get(name, default)
