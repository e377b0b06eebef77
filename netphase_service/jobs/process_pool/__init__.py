"""The pool of warm processes that runs every job.

    web worker -> broker (a private socket) -> dispatcher -> process or cluster -> worker_main

The dispatcher's scheduler joins the `job_queue` (who waits for what), the `workers` (the processes), the rules in
`lanes` and the `store` of outcomes. A server of one process holds the dispatcher itself and needs no broker.
"""
