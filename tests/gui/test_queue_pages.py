from daq_app.gui.hotwire.sweep.page import SweepSetupPage
from daq_app.gui.queues.page import QueuePage
from daq_app.gui.queues.run_page import QueueRunPage
from tests.gui.clicking import click, page_of, type_into, until


def test_a_queue_is_put_together_from_a_form_reordered_edited_and_run(qtbot, window):
    window.open_page("sweep")
    setup = page_of(qtbot, window, SweepSetupPage)
    type_into(qtbot, setup.fields["overheats"], "1,2; 1,5")
    for velocity in "12":
        type_into(qtbot, setup.fields["velocities"], velocity)
        click(qtbot, setup.queue_button)
    window.open_page("queue")
    page = page_of(qtbot, window, QueuePage)
    page.editor.add("prompt")
    type_into(qtbot, page.editor.dialog.fields["text"], "Open the window")
    click(qtbot, page.editor.dialog.ok_button)
    page.editor.table.selectRow(2)
    click(qtbot, page.editor.buttons["up"])
    until(qtbot, lambda: "first needed at entry 2" in page.outlook.text())
    page.speed_box.setCurrentText("As fast as possible")
    click(qtbot, page.start_button)

    running = page_of(qtbot, window, QueueRunPage)
    until(qtbot, lambda: "Open the window" in running.status.instruction.text() and running.answer.prompt)
    running.editor.table.selectRow(2)
    running.editor.edit()
    type_into(qtbot, running.editor.dialog.fields["velocities"], "3")
    click(qtbot, running.editor.dialog.ok_button)
    until(qtbot, lambda: "velocities 3" in running.editor.table.rows[2][1])
    click(qtbot, running.answer.done_button)
    until(qtbot, lambda: running.status.instruction.text() == "The queue is finished.")
    assert running.status.progress.text() == "3 of 3"
    assert running.run_page.live.outcome()["sweeps"][0]["velocity_m_s"] == 3
