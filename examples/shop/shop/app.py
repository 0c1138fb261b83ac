import os

import redis

from shop import sessions
from shop.cart import Carts
from shop.catalog import Catalog
from shop.checkout import Checkout


class Shop:
    def __init__(self):
        self.db = redis.from_url(os.environ["REDIS_URL"], decode_responses=True)
        self.catalog = Catalog(self.db)
        self.carts = Carts(self.db)
        self.checkout = Checkout(self.db, self.catalog)

    def log_in(self, user_id):
        return sessions.log_in(self.db, user_id)

    def user_of(self, token):
        return sessions.user_of(self.db, token)
