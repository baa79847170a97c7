namespace ModelDsl.Nlp;

/// <summary>How a program's Newton system is factored.</summary>
internal enum Factoring
{
    /// <summary>Dense stages by a Riccati recursion, and a dense Schur complement.</summary>
    Stages,

    /// <summary>The same recursion by sweeps through the stages as they are stored, and a dense Schur complement.</summary>
    Sweeps,

    /// <summary>Those blocks, and conjugate gradients on a Schur complement that is never formed.</summary>
    ImplicitSweeps,

    /// <summary>The whole horizon as one sparse matrix, with pairs as pivots, and a dense Schur complement.</summary>
    Horizon,

    /// <summary>Each block as one sparse matrix with single pivots, and a dense Schur complement.</summary>
    Sparse,

    /// <summary>Those blocks, and conjugate gradients.</summary>
    ImplicitSparse,
}
