PREFIX = "shop"


def cart(user_id):
    return f"{PREFIX}:cart:{user_id}"


def product(sku):
    return f"{PREFIX}:product:{sku}"


def reviews(sku):
    return product(sku) + ":reviews"


def session(token):
    return f"{PREFIX}:session:{token}"
