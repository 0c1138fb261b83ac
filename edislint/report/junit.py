"""JUnit XML: a suite for each file, and a failed test for each finding."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from edislint.report.model import Report
from edislint.report.plain import printable


def render(report: Report) -> str:
    root = Element("testsuites", name="edislint")
    suites: dict[str, Element] = {}

    def case(file: str, name: str, line: int) -> Element:
        path = printable(report.hosted_path(file))
        if path not in suites:
            suites[path] = SubElement(root, "testsuite", name=path)
        return SubElement(
            suites[path], "testcase", name=name, classname=path, file=path, line=str(line)
        )

    for finding in report.findings:
        span, message = finding.span, printable(finding.message)
        test = case(span.path, f"{finding.code} at {span.line}:{span.column}", span.line)
        failure = SubElement(test, "failure", type=finding.severity, message=message)
        failure.text = "\n".join([message, *report.details(finding)])
    for fault in report.faults:
        test = case(fault.path, "internal fault", fault.line)
        SubElement(test, "error", message=printable(fault.message))
    if not suites:
        # Some readers fail a report that holds no test.
        suite = SubElement(root, "testsuite", name="edislint")
        SubElement(suite, "testcase", name="no findings", classname="edislint")
    for element in (root, *root):
        for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    indent(root)
    # ASCII with character references is also UTF-8, whatever the console's encoding.
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root).decode("ascii")}\n'
