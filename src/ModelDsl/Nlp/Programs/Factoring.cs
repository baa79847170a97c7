namespace ModelDsl.Nlp;

/// <summary>How a program's Newton system is factored.</summary>
internal enum Factoring
{
    /// <summary>Dense stages by a Riccati sweep, and a dense Schur complement.</summary>
    Stages,

    /// <summary>Sparse blocks, and a dense Schur complement.</summary>
    Sparse,

    /// <summary>Sparse blocks, and conjugate gradients on a Schur complement that is never formed.</summary>
    Implicit,
}
