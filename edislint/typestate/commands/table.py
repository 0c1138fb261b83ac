"""One row for each command. `words.py` explains the notation and `rows.py` the columns."""

from __future__ import annotations

from collections.abc import Mapping

from edislint.typestate.commands.rows import Effect as E
from edislint.typestate.commands.rows import Reply as R
from edislint.typestate.commands.rows import Row
from edislint.typestate.terms.types import KeyType

ANY = None
STRING = frozenset({KeyType.STRING, KeyType.HYPERLOGLOG})
LIST = frozenset({KeyType.LIST})
SET = frozenset({KeyType.SET})
ZSET = frozenset({KeyType.ZSET})
HASH = frozenset({KeyType.HASH})
STREAM = frozenset({KeyType.STREAM})
HYPERLOGLOG = frozenset({KeyType.HYPERLOGLOG})
JSON = frozenset({KeyType.JSON})
TIMESERIES = frozenset({KeyType.TIMESERIES})
BLOOM = frozenset({KeyType.BLOOM})
CUCKOO = frozenset({KeyType.CUCKOO})
COUNT_MIN = frozenset({KeyType.COUNT_MIN})
TOP_K = frozenset({KeyType.TOP_K})
T_DIGEST = frozenset({KeyType.T_DIGEST})
VECTOR_SET = frozenset({KeyType.VECTOR_SET})
ARRAY = frozenset({KeyType.ARRAY})

_EXPIRY = "EX:lifetime|PX:lifetime|EXAT:deadline|PXAT:deadline_ms"
_IF_VALUE = "IFEQ=IF:_|IFNE=IF:_|IFDEQ=IF:_|IFDNE=IF:_"
_IF_LIFETIME = "[NX=IF|XX=IF|GT=IF|LT=IF]"
_FIELDS = "FIELDS # field..."
_MEMBERS = "MEMBERS # member..."
_SCAN = "key _ [MATCH:_|COUNT:limit]"
_LIMIT = "LIMIT:offset:limit"
_RANGE = f"key index index [BYSCORE=BY|BYLEX=BY|{_LIMIT}]"
_COMBINE = "# key... [WEIGHTS|AGGREGATE|WITHSCORES]"
_NEAR = "_ [COUNT:limit|STORE:dest|STOREDIST:dest]"
_AREA = (
    "[FROMMEMBER:member|FROMLONLAT:coordinate:coordinate|BYRADIUS:distance"
    "|BYBOX:distance:distance|COUNT:limit]"
)
_TRIM = "MAXLEN:~:limit|MINID:~:_|LIMIT:limit|KEEPREF|DELREF|ACKED"
_READ = "[GROUP:_:_|COUNT:limit|BLOCK:timeout_ms] STREAMS key/2"
_SORT = f"BY:_|GET:_|{_LIMIT}"

# Names separated by commas share a row.
_ROWS: Mapping[str, Row] = {
    # Any key
    "DEL, UNLINK": Row("key...", ANY, E.DELETE, R.FOUND),
    "DELEX": Row(f"key [{_IF_VALUE}]", ANY, E.DELETE, R.ANSWER),
    "EXISTS, TOUCH": Row("key...", ANY, reply=R.FOUND),
    "TYPE": Row("key", ANY, reply=R.TYPE),
    "TTL, PTTL, EXPIRETIME, PEXPIRETIME": Row("key", ANY, reply=R.LIFETIME),
    "EXPIRE, PEXPIRE": Row(f"key lifetime {_IF_LIFETIME}", ANY, E.EXPIRE, R.FOUND),
    "EXPIREAT": Row(f"key deadline {_IF_LIFETIME}", ANY, E.EXPIRE, R.FOUND),
    "PEXPIREAT": Row(f"key deadline_ms {_IF_LIFETIME}", ANY, E.EXPIRE, R.FOUND),
    "PERSIST": Row("key", ANY, E.EXPIRE, R.ANSWER, implies="PERSIST"),
    "RENAME": Row("key dest", ANY, E.RENAME, implies="REPLACE"),
    "RENAMENX": Row("key dest", ANY, E.RENAME),
    "MOVE": Row("key db", ANY, E.RENAME),
    "COPY": Row("key dest [DB:db|REPLACE]", ANY, E.COPY),
    "DUMP": Row("key", ANY),
    "RESTORE": Row("key lifetime _ [REPLACE|ABSTTL]", ANY, E.REPLACE),
    "MIGRATE": Row("_ _ _ _ _ [AUTH:_|AUTH2:_:_] KEYS key...", ANY, E.UNSETTLE),
    "SORT": Row(f"key [{_SORT}|STORE:dest]", LIST | SET | ZSET, E.SELECTION, makes=KeyType.LIST),
    "SORT_RO": Row(f"key [{_SORT}]", LIST | SET | ZSET),
    "WATCH": Row("key...", ANY),
    "OBJECT ENCODING, OBJECT FREQ, OBJECT IDLETIME, OBJECT REFCOUNT": Row("key", ANY),
    "MEMORY USAGE, DEBUG OBJECT, BLESS GET": Row("key", ANY),
    "BLESS SET, BLESS CLEAR": Row("key _", ANY, E.CHANGE),
    "EVAL, EVALSHA, FCALL": Row("_ # key... _...", ANY, E.SCRIPT),
    "EVAL_RO, EVALSHA_RO, FCALL_RO": Row("_ # key... _...", ANY, E.SCRIPT),
    # Whole databases
    "FLUSHDB": Row("", ANY, E.FLUSH_DATABASE),
    "FLUSHALL": Row("", ANY, E.FLUSH_SERVER),
    "SWAPDB": Row("db db", ANY, E.SWAP_DATABASES),
    "SELECT": Row("db", ANY, E.UNSETTLE),
    # Strings and bitmaps
    "GET": Row("key", STRING, reply=R.VALUE),
    "MGET": Row("key...", ANY),
    "GETDEL": Row("key", STRING, E.DELETE, R.VALUE),
    "GETEX": Row(f"key [{_EXPIRY}|PERSIST]", STRING, E.EXPIRE, R.VALUE),
    "DELIFEQ": Row("key _", STRING, E.DELETE, R.ANSWER, implies="IF"),
    "SET": Row(f"key value [NX|XX|GET|KEEPTTL|{_IF_VALUE}|{_EXPIRY}]", ANY, E.SET),
    "SETEX, PSETEX": Row("key lifetime value", ANY, E.SET),
    "SETNX": Row("key value", ANY, E.SET, implies="NX"),
    "GETSET": Row("key value", ANY, E.SET, implies="GET"),
    "MSET": Row("key,value...", ANY, E.SET),
    "MSETNX": Row("key,value...", ANY, E.SET, implies="NX"),
    "MSETEX": Row(f"# key,value... [NX|XX|KEEPTTL|{_EXPIRY}]", ANY, E.SET),
    "APPEND": Row("key value", STRING, E.APPEND),
    "SETRANGE": Row("key offset value", STRING, E.EDIT),
    "SETBIT": Row("key offset _", STRING, E.EDIT),
    "BITFIELD": Row(
        "key [GET:_:_|SET=WRITE:_:_:_|INCRBY=WRITE:_:_:_]", STRING, E.EDIT, needs="WRITE"
    ),
    "INCR, DECR": Row("key", STRING, E.COUNT),
    "INCRBY, DECRBY": Row("key amount", STRING, E.COUNT),
    "INCRBYFLOAT": Row("key fraction", STRING, E.COUNT),
    "INCREX": Row(
        f"key [BYINT:amount|BYFLOAT:fraction|LBOUND=IF:_|UBOUND=IF:_|{_EXPIRY}]", STRING, E.COUNT
    ),
    "STRLEN": Row("key", STRING, reply=R.ANSWER),
    "GETRANGE, SUBSTR": Row("key index index", STRING, reply=R.SOME),
    "GETBIT": Row("key offset", STRING, reply=R.ANSWER),
    "BITCOUNT": Row("key index? index?", STRING, reply=R.ANSWER),
    "BITPOS": Row("key _ index? index?", STRING),
    "BITRANGEINTARRAY": Row("key index index", STRING),
    "BITFIELD_RO, DIGEST": Row("key", STRING),
    "BITOP": Row("_ dest key...", STRING, E.SELECTION),
    "LCS": Row("key key", STRING),
    "STRALGO LCS": Row("[KEYS:key:key|STRINGS:_:_]", STRING),
    # Lists
    "LPUSH, RPUSH": Row("key member...", LIST, E.ADD),
    "LPUSHX, RPUSHX": Row("key member...", LIST, E.ADD, R.SIZE, implies="EXISTING"),
    "LINSERT": Row("key _ _ member", LIST, E.INSERT, R.ANSWER),
    "LSET": Row("key index member", LIST, E.OVERWRITE),
    "LPOP, RPOP": Row("key count?", LIST, E.POP, R.VALUE),
    "BLPOP, BRPOP": Row("key... timeout", LIST, E.POP),
    "LMPOP": Row("# key... _ [COUNT:count]", LIST, E.POP),
    "BLMPOP": Row("timeout # key... _ [COUNT:count]", LIST, E.POP),
    "LREM": Row("key count member", LIST, E.REMOVE, R.ANSWER),
    "LTRIM": Row("key index index", LIST, E.KEEP_RANGE),
    "RPOPLPUSH, LMOVE": Row("key dest", LIST, E.SHIFT, R.VALUE),
    "BRPOPLPUSH": Row("key dest timeout", LIST, E.SHIFT),
    "BLMOVE": Row("key dest _ _ timeout", LIST, E.SHIFT),
    "LMOVEM": Row("key dest _ _ [COUNT:count|EXACTLY=IF:count]", LIST, E.SHIFT),
    "BLMOVEM": Row("key dest _ _ timeout [COUNT:count|EXACTLY=IF:count]", LIST, E.SHIFT),
    "LLEN": Row("key", LIST, reply=R.SIZE),
    "LRANGE": Row("key index index", LIST, reply=R.RANGE),
    "LINDEX": Row("key index", LIST, reply=R.PART),
    "LPOS": Row("key member [RANK:index|COUNT:count|MAXLEN:limit]", LIST, reply=R.PART),
    # Sets
    "SADD": Row("key member...", SET, E.ADD),
    "SADDEX": Row(f"key [{_EXPIRY}|MNX=FNX|MXX=XX] {_MEMBERS}", SET, E.ADD),
    "SREM": Row("key member...", SET, E.REMOVE, R.ANSWER),
    "SPOP": Row("key count?", SET, E.POP, R.VALUE),
    "SMOVE": Row("key dest member", SET, E.SHIFT, R.ANSWER),
    "SCARD": Row("key", SET, reply=R.SIZE),
    "SMEMBERS": Row("key", SET, reply=R.WHOLE),
    "SISMEMBER": Row("key member", SET, reply=R.ANSWER),
    "SMISMEMBER": Row("key member...", SET),
    "SRANDMEMBER": Row("key count?", SET, reply=R.VALUE),
    "SSCAN": Row(_SCAN, SET),
    "SUNION": Row("key...", SET, E.UNION),
    "SINTER": Row("key...", SET, E.INTERSECTION),
    "SDIFF": Row("key...", SET, E.SELECTION),
    "SUNIONSTORE": Row("dest key...", SET, E.UNION),
    "SINTERSTORE": Row("dest key...", SET, E.INTERSECTION),
    "SDIFFSTORE": Row("dest key...", SET, E.SELECTION),
    "SINTERCARD, SUNIONCARD, SDIFFCARD": Row("# key... [APPROX|LIMIT:limit]", SET, E.SELECTION),
    "SEXPIRE, SPEXPIRE": Row(f"key lifetime {_IF_LIFETIME} {_MEMBERS}", SET, E.EXPIRE_MEMBERS),
    "SEXPIREAT": Row(f"key deadline {_IF_LIFETIME} {_MEMBERS}", SET, E.EXPIRE_MEMBERS),
    "SPEXPIREAT": Row(f"key deadline_ms {_IF_LIFETIME} {_MEMBERS}", SET, E.EXPIRE_MEMBERS),
    "SPERSIST": Row(f"key {_MEMBERS}", SET, E.CHANGE),
    "STTL, SPTTL, SEXPIRETIME, SPEXPIRETIME": Row(f"key {_MEMBERS}", SET),
    # Sorted sets and places
    "ZADD": Row("key [NX|XX|GT|LT|CH|INCR] score,member...", ZSET, E.ADD),
    "ZINCRBY": Row("key fraction member", ZSET, E.ADD),
    "ZREM": Row("key member...", ZSET, E.REMOVE, R.ANSWER),
    "ZPOPMIN, ZPOPMAX": Row("key count?", ZSET, E.POP, R.WHOLE),
    "BZPOPMIN, BZPOPMAX": Row("key... timeout", ZSET, E.POP),
    "ZMPOP": Row("# key... _ [COUNT:count]", ZSET, E.POP),
    "BZMPOP": Row("timeout # key... _ [COUNT:count]", ZSET, E.POP),
    "ZMOVE": Row("key dest [BYSCORE=IF:_:_|COUNT:count]", ZSET, E.SHIFT),
    "BZMOVE": Row("key dest _ timeout [COUNT:count]", ZSET, E.SHIFT),
    "ZMOVEMEMBER": Row(f"key dest [NX=IF|XX=IF] {_MEMBERS}", ZSET, E.SHIFT),
    "ZREMRANGEBYRANK": Row("key index index", ZSET, E.REMOVE_RANGE, R.ANSWER),
    "ZREMRANGEBYSCORE, ZREMRANGEBYLEX": Row("key _ _", ZSET, E.THIN, R.ANSWER),
    "ZCARD": Row("key", ZSET, reply=R.SIZE),
    "ZCOUNT, ZLEXCOUNT": Row("key _ _", ZSET, reply=R.ANSWER),
    "ZSCORE, ZRANK, ZREVRANK": Row("key member", ZSET, reply=R.PART),
    "ZMSCORE": Row("key member...", ZSET),
    "ZRANDMEMBER": Row("key count?", ZSET, reply=R.VALUE),
    "ZRANGE": Row(_RANGE, ZSET, reply=R.RANGE),
    "ZREVRANGE": Row("key index index", ZSET, reply=R.RANGE),
    "ZRANGEBYSCORE, ZREVRANGEBYSCORE": Row(f"key _ _ [{_LIMIT}]", ZSET, reply=R.SOME),
    "ZRANGEBYLEX, ZREVRANGEBYLEX": Row(f"key _ _ [{_LIMIT}]", ZSET, reply=R.SOME),
    "ZRANGESTORE": Row(f"dest {_RANGE}", ZSET, E.SELECTION),
    "ZSCAN": Row(_SCAN, ZSET),
    "ZUNION": Row(_COMBINE, ZSET | SET, E.UNION),
    "ZINTER": Row(_COMBINE, ZSET | SET, E.INTERSECTION),
    "ZDIFF": Row(_COMBINE, ZSET | SET, E.SELECTION),
    "ZINTERCARD": Row("# key... [LIMIT:limit]", ZSET | SET, E.INTERSECTION),
    "ZUNIONSTORE": Row(f"dest {_COMBINE}", ZSET | SET, E.UNION, makes=KeyType.ZSET),
    "ZINTERSTORE": Row(f"dest {_COMBINE}", ZSET | SET, E.INTERSECTION, makes=KeyType.ZSET),
    "ZDIFFSTORE": Row(f"dest {_COMBINE}", ZSET | SET, E.SELECTION, makes=KeyType.ZSET),
    "GEOADD": Row("key [NX|XX|CH] coordinate,coordinate,member...", ZSET, E.ADD),
    "GEODIST": Row("key member member", ZSET, reply=R.PART),
    "GEOHASH, GEOPOS": Row("key member...", ZSET),
    "GEORADIUS": Row(f"key coordinate coordinate distance {_NEAR}", ZSET, E.SELECTION),
    "GEORADIUSBYMEMBER": Row(f"key member distance {_NEAR}", ZSET, E.SELECTION),
    "GEORADIUS_RO": Row("key coordinate coordinate distance", ZSET),
    "GEORADIUSBYMEMBER_RO": Row("key member distance", ZSET),
    "GEOSEARCH": Row(f"key {_AREA}", ZSET, reply=R.SOME),
    "GEOSEARCHSTORE": Row(f"dest key {_AREA}", ZSET, E.SELECTION),
    # Hashes
    "HSET, HMSET": Row("key field,value...", HASH, E.ADD),
    "HSETNX": Row("key field value", HASH, E.ADD, implies="FNX"),
    "HSETEX": Row(
        f"key [{_EXPIRY}|FNX|NX=FNX|FXX=XX|XX=EXISTING] FIELDS # field,value...", HASH, E.ADD
    ),
    "HIMPORT SET": Row("key", ANY, E.REPLACE, implies="REPLACE", makes=KeyType.HASH),
    "HINCRBY": Row("key field amount", HASH, E.COUNT),
    "HINCRBYFLOAT": Row("key field fraction", HASH, E.COUNT),
    "HDEL": Row("key field...", HASH, E.REMOVE, R.ANSWER),
    "HGETDEL": Row(f"key {_FIELDS}", HASH, E.REMOVE),
    "HGETEX": Row(f"key [{_EXPIRY}] {_FIELDS}", HASH, E.EXPIRE_MEMBERS),
    "HGET": Row("key field", HASH, reply=R.PART),
    "HMGET": Row("key field...", HASH),
    "HGETALL, HKEYS, HVALS": Row("key", HASH, reply=R.WHOLE),
    "HLEN": Row("key", HASH, reply=R.SIZE),
    "HEXISTS, HSTRLEN": Row("key field", HASH, reply=R.ANSWER),
    "HRANDFIELD": Row("key count?", HASH, reply=R.VALUE),
    "HSCAN": Row(_SCAN, HASH),
    "HEXPIRE, HPEXPIRE": Row(f"key lifetime {_IF_LIFETIME} {_FIELDS}", HASH, E.EXPIRE_MEMBERS),
    "HEXPIREAT": Row(f"key deadline {_IF_LIFETIME} {_FIELDS}", HASH, E.EXPIRE_MEMBERS),
    "HPEXPIREAT": Row(f"key deadline_ms {_IF_LIFETIME} {_FIELDS}", HASH, E.EXPIRE_MEMBERS),
    "HPERSIST": Row(f"key {_FIELDS}", HASH, E.CHANGE),
    "HTTL, HPTTL, HEXPIRETIME, HPEXPIRETIME": Row(f"key {_FIELDS}", HASH),
    # HyperLogLogs
    "PFADD": Row("key _...", HYPERLOGLOG, E.ADD),
    "PFCOUNT": Row("key...", HYPERLOGLOG),
    "PFMERGE": Row("dest key...", HYPERLOGLOG, E.MERGE),
    # Streams
    "XADD": Row(
        f"key [NOMKSTREAM=EXISTING|IDMPAUTO:_|IDMP:_:_|{_TRIM}] _ field,value...", STREAM, E.ADD
    ),
    "XGROUP CREATE": Row("key _ _ [MKSTREAM]", STREAM, E.ADD, needs="MKSTREAM"),
    "XTRIM": Row(f"key [{_TRIM}]", STREAM, E.CHANGE),
    "XACK, XACKDEL, XNACK, XDEL, XDELEX, XSETID, XCFGSET": Row("key", STREAM, E.CHANGE),
    "XCLAIM, XAUTOCLAIM": Row("key _ _ timeout_ms", STREAM, E.CHANGE),
    "XGROUP CREATECONSUMER, XGROUP DELCONSUMER": Row("key", STREAM, E.CHANGE),
    "XGROUP DESTROY, XGROUP SETID": Row("key", STREAM, E.CHANGE),
    "XLEN": Row("key", STREAM, reply=R.ANSWER),
    "XRANGE, XREVRANGE": Row("key _ _ [COUNT:limit]", STREAM, reply=R.SOME),
    "XREAD": Row(_READ, STREAM),
    "XREADGROUP": Row(_READ, STREAM, E.CHANGE),
    "XPENDING, XINFO CONSUMERS, XINFO GROUPS, XINFO STREAM": Row("key", STREAM),
    # Arrays
    "ARSET": Row("key index value...", ARRAY, E.ADD),
    "ARMSET": Row("key index,value...", ARRAY, E.ADD),
    "ARINSERT": Row("key value...", ARRAY, E.ADD),
    "ARRING": Row("key limit value...", ARRAY, E.ADD),
    "ARDEL, ARDELRANGE": Row("key index...", ARRAY, E.THIN),
    "ARSEEK": Row("key index", ARRAY, E.CHANGE),
    "ARGET, ARMGET, ARGETRANGE": Row("key index...", ARRAY),
    "ARSCAN, ARGREP, AROP, ARCOUNT, ARLEN, ARINFO, ARNEXT, ARLASTITEMS": Row("key", ARRAY),
    # JSON
    "JSON.SET": Row("key _ _ [XX=EXISTING]", JSON, E.ADD),
    "JSON.MSET": Row("key,_,_...", JSON, E.ADD),
    "JSON.MERGE": Row("key", JSON, E.ADD),
    "JSON.DEL, JSON.FORGET": Row("key path?", JSON, E.DELETE_PATH),
    "JSON.GET": Row("key", JSON, reply=R.PART),
    "JSON.MGET": Row("key... _", ANY),
    "JSON.ARRAPPEND, JSON.ARRINSERT, JSON.ARRPOP, JSON.ARRTRIM": Row("key", JSON, E.CHANGE),
    "JSON.NUMINCRBY, JSON.NUMMULTBY, JSON.STRAPPEND": Row("key", JSON, E.CHANGE),
    "JSON.NUMPOWBY, JSON.CLEAR, JSON.TOGGLE": Row("key", JSON, E.CHANGE),
    "JSON.ARRINDEX, JSON.ARRLEN, JSON.OBJKEYS, JSON.OBJLEN, JSON.STRLEN": Row("key", JSON),
    "JSON.TYPE, JSON.RESP, JSON.DEBUG MEMORY": Row("key", JSON),
    # Time series
    "TS.CREATE": Row("key", TIMESERIES, E.ADD),
    "TS.ADD": Row("key _ sample", TIMESERIES, E.ADD),
    "TS.INCRBY, TS.DECRBY": Row("key fraction", TIMESERIES, E.ADD),
    "TS.MADD": Row("key,_,sample...", TIMESERIES, E.CHANGE),
    "TS.ALTER, TS.DEL": Row("key", TIMESERIES, E.CHANGE),
    "TS.CREATERULE, TS.DELETERULE": Row("key key", TIMESERIES, E.CHANGE),
    "TS.GET, TS.INFO, TS.RANGE, TS.REVRANGE, TS.READ": Row("key", TIMESERIES),
    "TS.NRANGE, TS.NREVRANGE": Row("# key... _...", TIMESERIES),
    # Probabilistic types. A filter's queries answer "no" for a key of another type.
    "BF.RESERVE, BF.ADD, BF.MADD, BF.LOADCHUNK": Row("key", BLOOM, E.ADD),
    "BF.INSERT": Row("key [CAPACITY:_|ERROR:_|EXPANSION:_|NOCREATE=EXISTING] ITEMS", BLOOM, E.ADD),
    "BF.CARD, BF.INFO, BF.SCANDUMP, BF.DEBUG": Row("key", BLOOM),
    "BF.EXISTS, BF.MEXISTS, CF.EXISTS, CF.MEXISTS, CF.COUNT": Row("key", ANY),
    "CF.RESERVE, CF.ADD, CF.ADDNX, CF.LOADCHUNK": Row("key", CUCKOO, E.ADD),
    "CF.INSERT, CF.INSERTNX": Row("key [CAPACITY:_|NOCREATE=EXISTING] ITEMS", CUCKOO, E.ADD),
    "CF.DEL, CF.COMPACT": Row("key", CUCKOO, E.CHANGE),
    "CF.INFO, CF.SCANDUMP, CF.DEBUG": Row("key", CUCKOO),
    "CMS.INITBYDIM, CMS.INITBYPROB": Row("key", COUNT_MIN, E.ADD),
    "CMS.INCRBY": Row("key", COUNT_MIN, E.CHANGE),
    "CMS.MERGE": Row("key # key... [WEIGHTS]", COUNT_MIN, E.CHANGE),
    "CMS.QUERY, CMS.INFO": Row("key", COUNT_MIN),
    "TOPK.RESERVE": Row("key", TOP_K, E.ADD),
    "TOPK.ADD, TOPK.INCRBY": Row("key", TOP_K, E.CHANGE),
    "TOPK.QUERY, TOPK.COUNT, TOPK.LIST, TOPK.INFO": Row("key", TOP_K),
    "TDIGEST.CREATE": Row("key", T_DIGEST, E.ADD),
    "TDIGEST.ADD": Row("key sample...", T_DIGEST, E.CHANGE),
    "TDIGEST.RESET": Row("key", T_DIGEST, E.CHANGE),
    "TDIGEST.MERGE": Row("dest # key... [COMPRESSION|OVERRIDE]", T_DIGEST, E.MERGE),
    "TDIGEST.MIN, TDIGEST.MAX, TDIGEST.QUANTILE, TDIGEST.CDF, TDIGEST.INFO": Row("key", T_DIGEST),
    "TDIGEST.RANK, TDIGEST.REVRANK, TDIGEST.BYRANK, TDIGEST.BYREVRANK": Row("key", T_DIGEST),
    "TDIGEST.TRIMMED_MEAN": Row("key", T_DIGEST),
    # Vector sets
    "VADD": Row("key", VECTOR_SET, E.ADD),
    "VREM": Row("key", VECTOR_SET, E.THIN),
    "VSETATTR": Row("key", VECTOR_SET, E.CHANGE),
    "VSIM, VDIM, VCARD, VEMB, VLINKS, VINFO, VGETATTR": Row("key", VECTOR_SET),
    "VRANDMEMBER, VRANGE, VISMEMBER": Row("key", VECTOR_SET),
}

TABLE: Mapping[str, Row] = {name: row for names, row in _ROWS.items() for name in names.split(", ")}
# The commands whose first word is a subcommand.
PARENTS = frozenset(name.split()[0] for name in TABLE if " " in name)
