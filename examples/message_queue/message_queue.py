"""The message queue of Lai, Chuang and Mu, "Type Safe Redis Queries" (TyDe 2017), in redis-py.

    REDIS_URL=redis://localhost:6379/15 python message_queue.py
    edislint signatures

The program expects that neither "counter" nor "queue" exists, and leaves both behind.
"""

import os
import pickle
from dataclasses import dataclass

import redis

COUNTER = "counter"
QUEUE = "queue"


@dataclass
class Message:
    body: str
    id: int


def push(r: redis.Redis, body: str) -> int:
    message = Message(body=body, id=r.incr(COUNTER))
    return r.lpush(QUEUE, pickle.dumps(message))


def pop(r: redis.Redis) -> Message | None:
    raw = r.rpop(QUEUE)
    return None if raw is None else pickle.loads(raw)


def prog(r: redis.Redis) -> Message | None:
    # edislint: start
    # edislint: declare "counter": String[int]
    # edislint: declare "queue": List[pickle[Message]]
    push(r, "hello")
    push(r, "world")
    return pop(r)


if __name__ == "__main__":
    print(repr(prog(redis.from_url(os.environ["REDIS_URL"]))))
