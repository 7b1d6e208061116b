#include "apps/mpi/rank_report.h"

#include "runtime/system.h"

namespace trilith::mpi {

cli::Json report_of_ranks(World& world, ClusterGraph& graph) {
    const Report report = graph.graph().report();
    const cli::Json own = {{"rank", world.self()},
                           {"rows_read", graph.rows_read()},
                           {"edges_sorted", graph.edges_sorted()},
                           {"threads", report.threads},
                           {"cpu_seconds", process_cpu_seconds()},
                           {"seconds_waited", world.seconds_waited()},
                           {"bytes_read", graph.bytes_read()},
                           {"bytes_sent", world.bytes_sent()},
                           {"peak_rss_bytes", peak_resident_bytes()},
                           {"peak_scratch_bytes", report.peak_scratch_bytes},
                           {"phases", cli::phases_json(report.phases)}};
    cli::Json all = cli::Json::array();
    for (const std::string& text : world.gather(own.dump())) {
        if (world.leads()) all.push_back(cli::Json::parse(text));
    }
    return all;
}

}  // namespace trilith::mpi
