from shop import keys


class Checkout:
    def __init__(self, store, catalog):
        self.store = store
        self.catalog = catalog

    def total(self, customer):
        skus = self.store.lrange(keys.cart(customer), 0, -1)
        return sum(self.catalog.price(sku) for sku in skus)
