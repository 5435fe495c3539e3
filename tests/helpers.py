import tanklab


def codes(result):
    return {flag.code for flag in tanklab.flags(result)}


def covers(result, name, truth):
    return float(result[f"{name}_lo"]) <= truth <= float(result[f"{name}_hi"])
