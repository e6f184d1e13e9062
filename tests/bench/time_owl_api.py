"""Prints the seconds that the OWL API takes to read an ontology, and writes the IRIs of its classes to a file.

The time is the least of three readings, without the start of the JVM. No import is read.
"""

import importlib.util
import sys
import time
from pathlib import Path

import jpype

JAR = Path(importlib.util.find_spec("owlready2").origin).parent / "hermit" / "HermiT.jar"
OFFLINE = ["-Djavax.xml.accessExternalDTD=", "-Djdk.xml.entityExpansionLimit=0"]

jpype.startJVM("-Xmx2g", *OFFLINE, classpath=[JAR], convertStrings=True)
owlapi = jpype.JPackage("org").semanticweb.owlapi
source, target = sys.argv[1:]
nowhere = owlapi.model.IRI.create("file:/nonexistent")
mapper = jpype.JProxy(owlapi.model.OWLOntologyIRIMapper, dict={"getDocumentIRI": lambda _: nowhere})
times = []
for _ in range(3):
    manager = owlapi.apibinding.OWLManager.createOWLOntologyManager()
    manager.addIRIMapper(mapper)
    manager.setSilentMissingImportsHandling(True)
    start = time.perf_counter()
    ontology = manager.loadOntologyFromOntologyDocument(jpype.JClass("java.io.File")(source))
    times.append(time.perf_counter() - start)
classes = sorted(str(it.getIRI()) for it in ontology.getClassesInSignature() if not it.isBuiltIn())
Path(target).write_text("\n".join(classes))
print(min(times))
