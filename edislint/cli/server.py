"""`edislint server`."""

import click

from edislint.cli.options import ProjectOptions, selection_options, server_options
from edislint.project.paths import absolute

_LEFT_WITHOUT_SHUTDOWN = 1  # as the protocol has it


@click.command("server")
@selection_options
@click.option(
    "--stdio",
    is_flag=True,
    expose_value=False,
    help="Speak on standard input and output, as it does anyway.",
)
@server_options
def command(options: ProjectOptions) -> None:
    """Run the language server, for an editor.

    It shows findings as you type, a key's type and writers on hover, its uses as references, and
    quick fixes.
    """
    from edislint.cli.editor_projects import EditorProjects
    from edislint.server.protocol import serve  # slow to import

    # Each project is analysed from its own root.
    config, cache_dir = (path and absolute(path) for path in (options.config, options.cache_dir))
    if not serve(EditorProjects(options._replace(config=config, cache_dir=cache_dir))):
        click.get_current_context().exit(_LEFT_WITHOUT_SHUTDOWN)
