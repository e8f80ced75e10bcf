"""The keys and tokens of a NATS server in operator mode, as `nsc` would make them."""

import base64
import json
import os

import nkeys


class Identity:
    def __init__(self, prefix):
        self.seed = nkeys.encode_seed(os.urandom(32), prefix)
        self.pair = nkeys.from_seed(bytearray(self.seed))
        self.public = self.pair.public_key.decode()

    def vouch_for(self, subject, kind, **claims):
        def encode(content):
            return base64.urlsafe_b64encode(content).rstrip(b"=")

        header = {"typ": "JWT", "alg": "ed25519-nkey"}
        body = {"iss": self.public, "sub": subject.public, "nats": {"type": kind, "version": 2, **claims}}
        signed = b".".join(encode(json.dumps(part).encode()) for part in (header, body))
        return (signed + b"." + encode(self.pair.sign(signed))).decode()


class Operator:
    """With one account, which may use JetStream without limit."""

    def __init__(self):
        self.own = Identity(nkeys.PREFIX_BYTE_OPERATOR)
        self.system, self.account = Identity(nkeys.PREFIX_BYTE_ACCOUNT), Identity(nkeys.PREFIX_BYTE_ACCOUNT)

    def server_configuration(self):
        limits = ["subs", "data", "payload", "conn", "mem_storage", "disk_storage", "streams", "consumer"]
        accounts = {
            self.system.public: self.own.vouch_for(self.system, "account"),
            self.account.public: self.own.vouch_for(self.account, "account", limits=dict.fromkeys(limits, -1)),
        }
        configuration = {
            "operator": self.own.vouch_for(self.own, "operator"),
            "system_account": self.system.public,
            "resolver": "MEMORY",
            "resolver_preload": accounts,
        }
        return json.dumps(configuration, indent=1)

    def user_credentials(self):
        user = Identity(nkeys.PREFIX_BYTE_USER)
        token = self.account.vouch_for(user, "user", subs=-1, data=-1, payload=-1)
        blocks = {"NATS USER JWT": token, "USER NKEY SEED": user.seed.decode()}
        return "".join(f"-----BEGIN {name}-----\n{text}\n------END {name}------\n\n" for name, text in blocks.items())
