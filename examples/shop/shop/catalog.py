from shop import keys


class Catalog:
    def __init__(self, db):
        self.db = db

    def add(self, sku, name, cents):
        self.db.hset(keys.product(sku), mapping={"name": name, "cents": cents})

    def review(self, sku, text):
        self.db.rpush(keys.reviews(sku), text)

    def price(self, sku):
        return int(self.db.hget(keys.product(sku), "cents"))

    def products(self):
        for key in self.db.scan_iter(keys.product("*")):
            yield self.db.hgetall(key)

    def withdraw(self, sku):
        self.db.hset(keys.product(sku), "on_sale", False)
