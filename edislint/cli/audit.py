"""`edislint audit`."""

from contextlib import closing

import click

from edislint.cli.emit import emit
from edislint.cli.options import ReportOptions, report_options
from edislint.cli.session import ProjectOptions, open_session, project_options
from edislint.cli.terminal import progress_bar
from edislint.cli.unread import warn_of_unread
from edislint.project.errors import UserError
from edislint.report.summary import verdict


@click.command("audit")
@click.option(
    "--url",
    envvar="REDIS_URL",
    metavar="URL",
    help="The server: redis://, rediss:// or unix://. By default REDIS_URL.",
)
@click.option("--limit", type=click.IntRange(min=1), metavar="N", help="Stop after this many keys.")
@click.option(
    "--timeout",
    type=click.FloatRange(min=0, min_open=True, max=86400),
    default=10.0,
    metavar="SECONDS",
    help="Wait this long for a connection or a reply. By default 10.",
)
@click.option("--any-db", is_flag=True, help="Include keys that the code puts in another db.")
@report_options
@project_options
def command(
    options: ProjectOptions,
    report: ReportOptions,
    url: str | None,
    limit: int | None,
    timeout: float,
    any_db: bool,
) -> None:
    """Compare a live server's keys with the code.

    Reports keys whose type the code rejects, and sums up those that no template explains. It
    reads names and types, with SCAN and TYPE, and changes nothing.
    """
    # Imported here because `edislint --help` loads this module, and redis is slow to import.
    from edislint.audit.expectations import Expectations
    from edislint.audit.findings import live_mismatches
    from edislint.audit.server import scan
    from edislint.audit.survey import Survey
    from edislint.audit.url import parse_target
    from edislint.report.keyspace_live import summary_json, summary_lines

    # The error for a missing path would repeat the URL, password and all.
    if any("://" in path for path in options.paths):
        raise UserError("a URL is not a path; give the server as --url URL")
    if not url:
        raise UserError("no server to audit; give --url URL or set REDIS_URL")
    target = parse_target(url)
    session = open_session(options)
    analysis = session.analyze()
    warn_of_unread(session, analysis)
    survey = Survey(Expectations(analysis.families, None if any_db else target.db))
    with progress_bar(not options.quiet) as progress, closing(scan(target, timeout)) as batches:
        survey.take(batches, limit, progress)
    findings = session.select(live_mismatches(survey))
    server = f"db {target.db} at {target.address}"
    summary = [*summary_lines(survey, server), verdict(findings)]
    emit(session, findings, report, summary=summary, extra=summary_json(survey, server))
