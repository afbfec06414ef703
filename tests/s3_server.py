"""A real S3 server on loopback, by moto. Import the fixture `s3` into a test module to use it."""

import logging
import uuid
from functools import cache

import pytest

ACCESS_KEY, SECRET_KEY = "MADEUPACCESSKEY", "made-up/secret+key"


@cache
def _endpoint():
    """Start the server of this process, in a thread that ends with the process, and return its address."""
    from moto.server import ThreadedMotoServer

    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    return f"http://127.0.0.1:{server.get_host_and_port()[1]}"


class Bucket:
    """A new, empty bucket. `address` is its s3:// address, and `client` is boto3's client of the server."""

    def __init__(self, name=None):
        import boto3

        self.name = name or f"test-{uuid.uuid4().hex}"
        self.address = f"s3://{self.name}"
        self.client = boto3.session.Session().client("s3")
        self.client.create_bucket(Bucket=self.name)

    def put(self, key, content, **options):
        body = content.encode() if isinstance(content, str) else content
        self.client.put_object(Bucket=self.name, Key=key, Body=body, **options)

    def get(self, key):
        return self.client.get_object(Bucket=self.name, Key=key)["Body"].read()

    def delete(self, key):
        self.client.delete_object(Bucket=self.name, Key=key)

    def keys(self):
        pages = self.client.get_paginator("list_objects_v2").paginate(Bucket=self.name)
        return [each["Key"] for page in pages for each in page.get("Contents", [])]


@pytest.fixture
def s3(monkeypatch, tmp_path):
    """Give an empty bucket. The environment has made-up credentials, and lets S3 clients reach only this server."""
    for name in ("AWS_PROFILE", "AWS_SESSION_TOKEN", "AWS_ENDPOINT_URL_S3", "FSSPEC_S3_ENDPOINT_URL"):
        monkeypatch.delenv(name, raising=False)
    for name, value in {
        "AWS_ENDPOINT_URL": _endpoint(),
        "AWS_ACCESS_KEY_ID": ACCESS_KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET_KEY,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": str(tmp_path / "no-aws-config"),
        "AWS_SHARED_CREDENTIALS_FILE": str(tmp_path / "no-aws-credentials"),
        "BOTO_CONFIG": str(tmp_path / "no-boto-config"),
        "no_proxy": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, value)
    return Bucket()
