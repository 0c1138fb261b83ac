import secrets
from datetime import timedelta

from shop import keys

LIFETIME = timedelta(hours=12)


def log_in(db, user_id):
    token = secrets.token_urlsafe()
    db.hset(keys.session(token), "user", user_id)
    db.expire(keys.session(token), LIFETIME.total_seconds())
    return token


def user_of(db, token):
    return db.hget(keys.session(token), "user").decode()
