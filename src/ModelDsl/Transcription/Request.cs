namespace ModelDsl.Transcription;

/// <summary>The arguments of one evaluation of a program. Derivatives are wanted where there is room for them.</summary>
internal unsafe struct Request<T>
    where T : unmanaged
{
    public T* Variables;
    public double ObjectiveFactor;
    public T* Multipliers;
    public T* Rows;
    public T* Jacobian;
    public T* Hessian;

    /// <summary>Which of the program's functions are called; null for all. The others add nothing to the results.</summary>
    public bool[]? Functions;
}
