"""Runs scripts on SQLite, DuckDB or PostgreSQL.

Standard input is a JSON list of jobs, each with a `schema`, some `databases` and some `queries`. For each job,
database and query, standard output has the sorted rows. The one argument is the engine. PostgreSQL is reached
as its own clients reach it, through PGHOST and the like. In a database, a statement that breaks a constraint
is passed over.
"""

import contextlib
import json
import sqlite3
import sys
from decimal import Decimal

import duckdb
import psycopg

BROKEN = (sqlite3.IntegrityError, duckdb.ConstraintException, psycopg.IntegrityError)
TABLES = ["t", "s", "r"]


def connect(engine: str) -> object:
    if engine == "sqlite":
        connection = sqlite3.connect(":memory:", isolation_level=None)
        connection.execute("PRAGMA foreign_keys = ON")
        return connection
    if engine == "duckdb":
        return duckdb.connect(config={"threads": 1})
    connection = psycopg.connect(autocommit=True)
    connection.execute("SET search_path = pg_temp")
    return connection


def cell(value: object) -> str:
    return f"{float(value) + 0.0:.5f}" if isinstance(value, int | float | Decimal) else repr(value)


def answer(engine: str, job: dict) -> list:
    with contextlib.closing(connect(engine)) as connection:
        for statement in job["schema"]:
            connection.execute(statement)
        results = []
        for statements in job["databases"]:
            for table in TABLES:
                connection.execute(f"DELETE FROM {table}")
            for statement in statements:
                with contextlib.suppress(*BROKEN):
                    connection.execute(statement)
            fetched = (connection.execute(query).fetchall() for query in job["queries"])
            results.append([sorted([cell(value) for value in row] for row in rows) for rows in fetched])
        return results


if __name__ == "__main__":
    answers = []
    for job in json.load(sys.stdin):
        try:
            answers.append(answer(sys.argv[1], job))
        except (sqlite3.Error, duckdb.Error, psycopg.Error) as error:
            sys.exit(f"{sys.argv[1]} fails with {error} on {job['schema']} and {job['queries']}")
    json.dump(answers, sys.stdout)
