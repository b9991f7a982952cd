<?xml version="1.0" encoding="UTF-8"?>
<!-- Commands that the Khronos registry lacks, in its format. All are advertised. -->
<registry>
    <commands>
        <command>
            <proto>void <name>glGenArraySetsEXT</name></proto>
            <param><ptype>GLsizei</ptype> <name>n</name></param>
            <param len="n"><ptype>GLuint</ptype> *<name>sets</name></param>
        </command>
        <command>
            <proto>void <name>glBindArraySetEXT</name></proto>
            <param><ptype>GLuint</ptype> <name>set</name></param>
        </command>
        <command>
            <proto>void <name>glDeleteArraySetsEXT</name></proto>
            <param><ptype>GLsizei</ptype> <name>n</name></param>
            <param len="n">const <ptype>GLuint</ptype> *<name>sets</name></param>
        </command>
        <command>
            <proto><ptype>GLboolean</ptype> <name>glIsArraySetEXT</name></proto>
            <param><ptype>GLuint</ptype> <name>set</name></param>
        </command>
        <command>
            <proto>void <name>everglLockStaticArrays</name></proto>
            <param><ptype>GLsizei</ptype> <name>count</name></param>
        </command>
        <command>
            <proto><ptype>GLuint64</ptype> <name>everglGetCounter</name></proto>
            <param>const <ptype>GLchar</ptype> *<name>name</name></param>
        </command>
    </commands>
</registry>
