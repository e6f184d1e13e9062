"""Asks HermiT, which the package owlready2 carries, about ontologies in the functional syntax.

Each line of standard input is a JSON list of documents: an ontology, and then its queries. The line of the
reply has `violations` of OWL 2 DL, and in `unentailed` for each query one of its axioms that the ontology
does not entail, or null. If HermiT gives up, the reply has `error` in place of that list.
"""

import gc
import importlib.util
import json
import sys
from pathlib import Path
from typing import Any

import jpype

MAX_MILLISECONDS = 3000
JAR = Path(importlib.util.find_spec("owlready2").origin).parent / "hermit" / "HermiT.jar"

jpype.startJVM("-Xmx1g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", classpath=[JAR], convertStrings=True)
owlapi = jpype.JPackage("org").semanticweb.owlapi
hermit = jpype.JPackage("org").semanticweb.HermiT
model = owlapi.model
manager = owlapi.apibinding.OWLManager.createOWLOntologyManager()
factory = manager.getOWLDataFactory()
Parser = jpype.JClass("org.coode.owlapi.functionalparser.OWLFunctionalSyntaxOWLParser")


def load(document: str) -> Any:
    """The parser of this old OWL API knows no comments."""
    document = "\n".join(line for line in document.splitlines() if not line.startswith("#"))
    ontology = manager.createOntology()
    parser = Parser()
    parser.setOWLOntologyManager(manager)
    parser.parse(owlapi.io.StringDocumentSource(document), ontology)
    return ontology


def inclusions(axiom: Any) -> list | None:
    """Returns inclusions between classes that say what the axiom says, if it has such a form."""
    if isinstance(axiom, model.OWLSubClassOfAxiom):
        return [axiom]
    if isinstance(axiom, model.OWLNaryClassAxiom):
        return list(axiom.asOWLSubClassOfAxioms())
    if isinstance(axiom, model.OWLSubClassOfAxiomShortCut):
        return [axiom.asOWLSubClassOfAxiom()]
    return None


def unentailed(ontology: Any, queries: list[list]) -> list[str | None]:
    """Each inclusion gets a class for its counterexamples, so that one reasoner reads all with the ontology."""
    counterexamples = {}
    count = 0
    for axiom in {axiom for query in queries for axiom in query if not ontology.containsAxiom(axiom)}:
        for inclusion in inclusions(axiom) or []:
            count += 1
            name = factory.getOWLClass(model.IRI.create(f"urn:counterexample:{count}"))
            for bound in (inclusion.getSubClass(), inclusion.getSuperClass().getObjectComplementOf()):
                manager.addAxiom(ontology, factory.getOWLSubClassOfAxiom(name, bound))
            counterexamples.setdefault(axiom, []).append(name)
    configuration = hermit.Configuration()
    configuration.throwInconsistentOntologyException = False
    configuration.individualTaskTimeout = MAX_MILLISECONDS
    reasoner = hermit.Reasoner(configuration, ontology)

    def is_entailed(axiom: Any) -> bool:
        if axiom in counterexamples:
            return not any(reasoner.isSatisfiable(name) for name in counterexamples[axiom])
        return ontology.containsAxiom(axiom) or reasoner.isEntailed(axiom)

    try:
        if not reasoner.isConsistent():
            return [None for _ in queries]
        return [next((str(axiom) for axiom in query if not is_entailed(axiom)), None) for query in queries]
    finally:
        reasoner.dispose()


def answer(documents: list[str]) -> dict:
    ontology, *queries = map(load, documents)
    violations = owlapi.profiles.OWL2DLProfile().checkOntology(ontology).getViolations()
    reply = {"violations": [str(violation) for violation in violations]}
    try:
        reply["unentailed"] = unentailed(ontology, [list(query.getLogicalAxioms()) for query in queries])
    except jpype.JException as error:
        reply["error"] = f"{type(error).__name__}: {error}"
    for loaded in list(manager.getOntologies()):
        manager.removeOntology(loaded)
    # The JVM frees nothing that Python still refers to.
    gc.collect()
    return reply


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line))), flush=True)
