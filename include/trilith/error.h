// The errors that the library throws. Each message says what went wrong, where, and what to do.
#pragma once

#include <stdexcept>

namespace trilith {

class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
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
