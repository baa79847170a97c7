namespace ModelDsl;

/// <summary>A model, a problem or one of its files is malformed. It is thrown before any solving.</summary>
public sealed class ProblemException : ArgumentException
{
    internal ProblemException(string message, Exception? inner = null)
        : base(message, inner) { }
}
