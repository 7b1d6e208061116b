// The files of a checkpoint. They hold the input's ids, so only their owner may read them. Their
// directory may hold other files, which are left alone.
#pragma once

#include <optional>
#include <string>

#include "runtime/file.h"

namespace trilith {

inline constexpr std::string_view kCheckpointPrefix = "trilith-checkpoint-";
/// The two files of a FinishMark.
inline constexpr std::string_view kMarkName = "trilith-checkpoint-finished";
inline constexpr std::string_view kUnsyncedOutputName = "trilith-checkpoint-output";

/// A directory that exists already keeps its permissions.
void create_private_directory(const std::string& path);
bool is_private_directory(const std::string& path);
/// Creates the file if need be, and follows no link.
File open_private_file(const std::string& path, int flags);

/// The number of a segment, from what follows the peer's number and a dot in its name.
std::optional<size_t> segment_number(std::string_view ending);

/// The path of a lock that every run creates, and of all files that a run may replace or remove.
std::vector<std::string> checkpoint_paths(const std::string& directory);
/// Removes the segments and locks of all peers, even where another process holds a lock.
void remove_checkpoint_files(const std::string& directory);
void remove_finish_mark(const std::string& directory);

}  // namespace trilith
