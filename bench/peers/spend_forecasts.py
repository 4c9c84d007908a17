"""Scores two forecasts of spend on rolling cuts: spend_forecasts.py HORIZON STEP MOST_CUTS

Each line of input is {"path", "layout"}, and is answered with that file's cuts, oldest first. The
last horizon ends with the sales, and a cut needs two horizons of history. The files are read here,
not through Shoal, so that agreeing on the customers and their spend means something.
"""
import json
import sys
from contextlib import redirect_stdout

import numpy as np
import pandas as pd
from lightgbm import LGBMRegressor
from pymc_extras.prior import Prior
from pymc_marketing.clv import BetaGeoModel, GammaGammaModel

HORIZON, STEP, MOST_CUTS = map(int, sys.argv[1:4])
EPOCH = pd.Timestamp("1970-01-01")
WEEK = 7


def read_online_retail(path):
    lines = pd.read_csv(path, dtype={"Invoice": str}).dropna(subset="Customer ID")
    lines = lines[lines.Price >= 0]
    return lines["Customer ID"], pd.to_datetime(lines.InvoiceDate), lines.Quantity * lines.Price


def read_cdnow(path):
    lines = pd.read_csv(path, sep=r"\s+", dtype={"date": str})
    return lines.customer_id, pd.to_datetime(lines.date, format="%Y%m%d"), lines.dollar_value


def read_plain(path):
    lines = pd.read_csv(path, dtype={"customer": str}).dropna(subset="customer")
    return lines.customer, pd.to_datetime(lines.date, format="%Y-%m-%d"), lines.amount


READERS = {"onlineRetail": read_online_retail, "cdnow": read_cdnow, "plain": read_plain}


def read_orders(path, layout):
    """One row for each customer and day, in that order, with purchases less refunds."""
    customer, time, amount = READERS[layout](path)
    lines = pd.DataFrame(
        {"customer": pd.factorize(customer)[0], "day": (time - EPOCH).dt.days, "amount": amount}
    )
    lines["bought"] = lines.amount >= 0
    return lines.groupby(["customer", "day"], as_index=False).agg({"amount": "sum", "bought": "any"})


def spend_after(orders, day, customers):
    following = orders[(orders.day > day) & (orders.day <= day + HORIZON)]
    return following.groupby("customer").amount.sum().reindex(customers, fill_value=0)


def purchases_kept(orders):
    """The buying days. A customer's refunds are spread over them in proportion to their amounts."""
    days = orders[orders.bought].assign(amount=lambda each: each.amount.clip(lower=0))
    net = orders.groupby("customer").amount.sum().clip(lower=0)
    share = (net / days.groupby("customer").amount.sum()).fillna(0).clip(upper=1)
    return days.assign(amount=days.amount * days.customer.map(share))


def features_on(orders, day):
    past = purchases_kept(orders[orders.day <= day])
    by_customer = past.groupby("customer")
    features = by_customer.amount.agg(orders="size", total="sum", mean="mean")
    features["recency"] = day - by_customer.day.max()
    features["tenure"] = day - by_customer.day.min()
    for days in (30, 90, 180):
        recent = past[past.day > day - days].groupby("customer").amount
        features[f"spend{days}"] = recent.sum()
        features[f"orders{days}"] = recent.size()
    return features.fillna(0)


def forecast_lightgbm(history, cut):
    earlier = features_on(history, cut - HORIZON)
    model = LGBMRegressor(objective="tweedie", n_jobs=1, random_state=0, verbose=-1)
    model.fit(earlier, spend_after(history, cut - HORIZON, earlier.index).clip(lower=0))
    return model.predict(features_on(history, cut))


def order_values(buyers):
    """The expected value of each buyer's next order."""
    paying = buyers[buyers.monetary_value > 0]
    # Gamma-Gamma has no maximum where every order is worth the same, as in data without amounts.
    if paying.monetary_value.nunique() == 1:
        return paying.monetary_value.iloc[0]
    model = GammaGammaModel()
    model.fit(data=paying, method="map", progressbar=False)
    return model.expected_customer_spend(buyers).to_numpy().ravel()


def forecast_bgnbd(history, cut):
    features = features_on(history, cut)
    kept = purchases_kept(history)
    repeats = kept[kept.duplicated("customer")].groupby("customer").amount
    buyers = pd.DataFrame(
        {
            "frequency": features.orders - 1,
            "recency": (features.tenure - features.recency) / WEEK,
            "T": features.tenure / WEEK,
            "monetary_value": repeats.mean().reindex(features.index, fill_value=0),
        }
    ).reset_index(names="customer_id")
    # The default priors on the rate of buying suppose a time scale, which no one shop need have.
    model = BetaGeoModel(model_config={"r": Prior("HalfFlat"), "alpha": Prior("HalfFlat")})
    model.fit(data=buyers, method="map", progressbar=False)
    orders = model.expected_purchases(buyers, future_t=HORIZON / WEEK).to_numpy().ravel()
    return orders * order_values(buyers)


def score_cut(orders, cut):
    history = orders[orders.day <= cut]
    spent = spend_after(orders, cut, history[history.bought].customer.unique()).to_numpy()
    scores = {
        "asOf": f"{EPOCH + pd.Timedelta(days=cut + HORIZON):%Y-%m-%d}",
        "customers": len(spent),
        "spent": float(spent.sum()),
    }
    for name, forecast in (("bgnbd", forecast_bgnbd), ("lightgbm", forecast_lightgbm)):
        amounts = forecast(history, cut)
        if not (np.isfinite(amounts) & (amounts >= 0)).all():
            sys.exit(f"{name} forecasts a negative or non-finite spend as of {scores['asOf']}.")
        scores[name] = float(np.sqrt(np.mean((amounts - spent) ** 2)))
    return scores


for request in sys.stdin:
    orders = read_orders(**json.loads(request))
    first, last = int(orders.day.min()), int(orders.day.max())
    cuts = range(last - HORIZON, first + 2 * HORIZON - 1, -STEP)[:MOST_CUTS]
    # The libraries print, and stdout is for answers.
    with redirect_stdout(sys.stderr):
        answer = [score_cut(orders, cut) for cut in reversed(cuts)]
    print(json.dumps(answer), flush=True)
