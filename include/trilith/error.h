// The errors that the library throws. Each message says what went wrong, where, and what to do.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace trilith {

/// An option that a message speaks of.
struct OptionMention {
    std::string_view name;   ///< As the command has it, without the dashes.
    std::string_view value;  ///< As it would be typed after that, or empty.
    std::string_view field;  ///< Such as "InputOptions::columns", or empty if the library has none.
};

/// Spells an option as a host's users write it.
using OptionSpeller = std::string (*)(const OptionMention&);
/// As in "--ids text".
std::string as_flag(const OptionMention& mention);
/// As in "--ids text [InputOptions::ids]".
std::string as_flag_and_field(const OptionMention& mention);

class Error : public std::runtime_error {
public:
    explicit Error(const std::string& message);

    /// The message with its options spelt so. `what` spells them by `as_flag_and_field`.
    std::string worded(OptionSpeller spell) const;

private:
    std::runtime_error with_mentions_;  // Unlike a string, it is copied without throwing.
};

/// The input is malformed, damaged, or not a graph that Trilith reads.
class InputError : public Error {
public:
    using Error::Error;
};

/// A file, a disk or memory failed or ran out.
class ResourceError : public Error {
public:
    using Error::Error;
};

/// The settings or arguments make no sense.
class UsageError : public Error {
public:
    using Error::Error;
};

/// The reader of the output pipe has left.
class OutputClosed : public Error {
public:
    using Error::Error;
};

/// The host asked for the work to stop, through a `std::stop_token`.
class Cancelled : public Error {
public:
    using Error::Error;
};

}  // namespace trilith
