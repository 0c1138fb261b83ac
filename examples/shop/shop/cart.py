from shop import keys


class Carts:
    def __init__(self, db):
        self.db = db

    def add(self, user_id, sku, quantity=1):
        self.db.hincrby(keys.cart(user_id), sku, quantity)
