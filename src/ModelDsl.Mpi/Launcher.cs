namespace ModelDsl.Mpi;

/// <summary>What started this process, as the environment tells.</summary>
/// <param name="Name">For messages.</param>
/// <param name="Processes">How many it started.</param>
/// <param name="IsMpich">Whether it speaks MPICH's protocol.</param>
internal sealed record Launcher(string Name, int Processes, bool IsMpich)
{
    /// <summary>Null if there is none. An mpirun within a Slurm job counts before Slurm.</summary>
    public static Launcher? Find() =>
        Of("OMPI_COMM_WORLD_SIZE", "Open MPI's mpirun", isMpich: false)
        ?? Of("PMI_SIZE", "MPICH's mpiexec or srun --mpi=pmi2", isMpich: true)
        ?? Of("SLURM_STEP_NUM_TASKS", "srun", isMpich: false);

    private static Launcher? Of(string variable, string name, bool isMpich) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out int processes) ? new(name, processes, isMpich) : null;
}
