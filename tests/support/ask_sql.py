"""Runs statements on SQLite, DuckDB, PostgreSQL, MySQL or Spark, for `engines.rs`.

The one argument is the engine. Each line of standard input is a JSON list of a method (`reset`, `run` or
`keywords`) and its arguments. Each line of standard output has the `result`, or the engine's `error`.
The servers are those that `.ci/with-postgresql` and `.ci/with-mysql` start and name in the environment.
Each driver is imported only when it is needed.
"""

import _sqlite3
import contextlib
import ctypes
import json
import math
import os
import sqlite3
import sys
import tempfile
import uuid
from decimal import Decimal


def cell(value: object) -> object:
    """Converts a value to JSON. Truth values become 1 and 0, as SQLite and MySQL give them."""
    if value is None:
        return None
    if isinstance(value, int):
        return int(value)
    if isinstance(value, float | Decimal) and math.isfinite(value):
        is_integer = isinstance(value, Decimal) and value == value.to_integral_value()
        return int(value) if is_integer else float(value)
    if isinstance(value, bytes | bytearray):
        return "\\x" + value.hex()
    return str(value)


def table(columns: list, rows: list) -> dict:
    return {"columns": columns, "rows": [[cell(value) for value in row] for row in rows]}


def fetch(cursor: object) -> dict:
    if cursor.description is None:
        return table([], [])
    return table([column[0] for column in cursor.description], cursor.fetchall())


def server(variable: str, script: str) -> str:
    return os.environ.get(variable) or sys.exit(f"{variable} is not set: run the tests under {script}")


class Engine:
    """The defaults suit an engine that lives in this process, with a `connection` to a database in memory."""

    connection = None
    keywords_query = ""

    def reset(self) -> None:
        self.disconnect()
        self.connection = self.connect()

    def run(self, sql: str) -> dict:
        return fetch(self.connection.execute(sql))

    def keywords(self) -> list:
        return [row[0] for row in self.run(self.keywords_query)["rows"]]

    def disconnect(self) -> None:
        if self.connection is not None:
            self.connection.close()

    def close(self) -> None:
        self.disconnect()


class Sqlite(Engine):
    def connect(self) -> object:
        connection = sqlite3.connect(":memory:", isolation_level=None)
        connection.text_factory = lambda text: text.decode(errors="backslashreplace")
        connection.execute("PRAGMA foreign_keys = ON")
        # An automatic index of SQLite 3.40 misses `'a' = 'a '` under `RTRIM`.
        connection.execute("PRAGMA automatic_index = OFF")
        return connection

    def keywords(self) -> list:
        # Python's module leads to the same library that runs the statements.
        library = ctypes.CDLL(getattr(_sqlite3, "__file__", None))
        words = []
        for number in range(library.sqlite3_keyword_count()):
            start = ctypes.c_void_p()
            length = ctypes.c_int()
            library.sqlite3_keyword_name(number, ctypes.byref(start), ctypes.byref(length))
            words.append(ctypes.string_at(start, length.value).decode())
        return words


class Duckdb(Engine):
    keywords_query = "SELECT keyword_name FROM duckdb_keywords()"

    def connect(self) -> object:
        import duckdb

        return duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})


class Postgresql(Engine):
    keywords_query = "SELECT word FROM pg_get_keywords()"

    def __init__(self) -> None:
        import psycopg

        host = server("PGHOST", ".ci/with-postgresql")
        self.database = f"betwixt_{uuid.uuid4().hex}"
        self.admin = psycopg.connect(host=host, autocommit=True)
        self.admin.execute(f"CREATE DATABASE {self.database}")
        self.connection = psycopg.connect(
            host=host,
            dbname=self.database,
            autocommit=True,
            prepare_threshold=None,
            options="-c jit=off -c timezone=UTC",
        )

    def reset(self) -> None:
        # Emptying the database is much quicker than creating another.
        self.connection.rollback()
        self.run("DISCARD ALL")
        schemas = (
            "SELECT oid::regnamespace::text FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema$)'"
        )
        for [schema] in self.run(schemas)["rows"]:
            self.run(f"DROP SCHEMA {schema} CASCADE")
        self.run("CREATE SCHEMA public")

    def close(self) -> None:
        self.disconnect()
        self.admin.execute(f"DROP DATABASE {self.database} WITH (FORCE)")


class Mysql(Engine):
    keywords_query = "SELECT word FROM information_schema.KEYWORDS"

    def __init__(self) -> None:
        self.socket = server("MYSQL_UNIX_PORT", ".ci/with-mysql")
        self.database = f"betwixt_{uuid.uuid4().hex}"

    def connect(self) -> object:
        import pymysql

        connection = pymysql.connect(unix_socket=self.socket, user="root", autocommit=True, ssl_disabled=True)
        connection.query(f"DROP DATABASE IF EXISTS {self.database}")
        connection.query(f"CREATE DATABASE {self.database}")
        connection.select_db(self.database)
        return connection

    def run(self, sql: str) -> dict:
        with self.connection.cursor() as cursor:
            cursor.execute(sql)
            return fetch(cursor)

    def close(self) -> None:
        self.run(f"DROP DATABASE IF EXISTS {self.database}")
        self.disconnect()


class Spark(Engine):
    keywords_query = "SELECT keyword FROM sql_keywords()"

    def __init__(self) -> None:
        from pyspark.logger import PySparkLogger
        from pyspark.sql import SparkSession

        PySparkLogger.getLogger("SQLQueryContextLogger").disabled = True
        os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
        self.folder = tempfile.TemporaryDirectory(prefix="betwixt-spark.")
        settings = {
            "spark.master": "local[1]",
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.driver.host": "127.0.0.1",
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.log.level": "OFF",
            "spark.local.dir": self.folder.name,
            "spark.sql.warehouse.dir": f"{self.folder.name}/warehouse",
            "spark.sql.shuffle.partitions": "1",
            # The tables have a few rows, so planning and compiling are all the work there is.
            "spark.driver.extraJavaOptions": "-XX:+UseSerialGC -XX:TieredStopAtLevel=1",
            "spark.sql.adaptive.enabled": "false",
            # Expressions must still be compiled: interpreted, `MAX` of collated strings can return stray bytes.
            "spark.sql.codegen.wholeStage": "false",
            "spark.sql.ui.explainMode": "simple",
        }
        self.session = SparkSession.builder.config(map=settings).getOrCreate()

    def reset(self) -> None:
        catalog = self.session._jsparkSession.sessionState().catalog()
        catalog.reset()

    def run(self, sql: str) -> dict:
        frame = self.session.sql(sql)
        columns = frame.columns
        return table(columns, frame.collect() if columns else [])

    def close(self) -> None:
        self.session.stop()
        self.folder.cleanup()


ENGINES = {"sqlite": Sqlite, "duckdb": Duckdb, "postgresql": Postgresql, "mysql": Mysql, "spark": Spark}


def serve(name: str) -> None:
    # Whatever an engine prints goes to standard error, so that it cannot pass for a reply.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    with contextlib.closing(ENGINES[name]()) as engine:
        for line in sys.stdin.buffer:
            method, *arguments = json.loads(line)
            try:
                reply = {"result": getattr(engine, method)(*arguments)}
            except Exception as error:  # The drivers have no narrower class in common.
                reply = {"error": str(error).split("\nJVM stacktrace")[0]}
            print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    serve(sys.argv[1])
